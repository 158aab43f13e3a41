// The time axis: its folds, the part of it that is in view, and its ticks.

const BETWEEN_HOURS = 40;
const BETWEEN_NUMBERS = 80;
const BETWEEN_MONDAYS = 130;
const MOST_ZOOM = 5000;

class Axis {
  constructor(data) {
    this.data = data;
    this.folds = [];
    for (let at = 1; at < data.times.length - 1; at += 2)
      this.folds.push(data.times.slice(at, at + 2));
    this.fold(true);
  }

  fold(isFolded) {
    this.isFolded = isFolded;
    this.places = isFolded ? this.data.places : this.data.times;
    this.show(-Infinity, Infinity);
  }

  place(time) {
    const { times } = this.data;
    let [low, high] = [0, times.length - 1];
    if (time <= times[low]) return time;
    if (time >= times[high]) return this.places[high] + time - times[high];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (times[middle] <= time) low = middle;
      else high = middle;
    }
    const share = (time - times[low]) / (times[high] - times[low]);
    return this.places[low] + share * (this.places[high] - this.places[low]);
  }

  show(from, length) {
    const whole = this.places.at(-1) - this.places[0];
    this.length = Math.min(Math.max(length, whole / MOST_ZOOM), whole);
    this.from = Math.min(Math.max(from, this.places[0]), this.places.at(-1) - this.length);
  }

  // `share` is how far across the view the point lies that stays where it is.
  zoom(factor, share = 0.5) {
    const point = this.from + share * this.length;
    this.show(this.from, this.length / factor);
    this.show(point - share * this.length, this.length);
  }

  // The pixels that the view takes.
  fit(left, width) {
    Object.assign(this, { left, width, right: left + width });
  }

  x(time) {
    return this.left + ((this.place(time) - this.from) / this.length) * this.width;
  }

  isInView(x) {
    return this.left - 0.5 <= x && x <= this.right + 0.5;
  }

  // Pairs of a pixel and a text.
  ticks() {
    return this.data.days ? this.hours() : this.numbers();
  }

  numbers() {
    const least = (this.length * BETWEEN_NUMBERS) / this.width;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((it) => it * power).find((it) => it >= least);
    const ticks = [];
    for (let at = Math.ceil(this.from / step); at * step <= this.from + this.length; at++) {
      ticks.push([this.x(at * step), String(Number((at * step).toPrecision(12)))]);
    }
    return ticks;
  }

  hours() {
    const perSecond = this.width / this.length / this.data.seconds;
    const step = this.data.steps.find((it) => it * perSecond >= BETWEEN_HOURS);
    const ticks = [];
    for (const [time, second, text] of step ? this.data.marks : []) {
      if (second % step) continue;
      if (this.isFolded && this.folds.some(([from, until]) => from < time && time < until))
        continue;
      const x = this.x(time);
      const isClear = !ticks.length || x - ticks.at(-1)[0] >= 0.95 * BETWEEN_HOURS;
      if (this.isInView(x) && isClear) ticks.push([x, text]);
    }
    return ticks;
  }

  // Pairs of the pixel at which a day begins and its name. If days are narrow, only Mondays.
  days() {
    const days = (this.data.days ?? [])
      .map(([start, end, names, weekday]) => {
        const left = Math.max(this.x(start), this.left);
        return { left, room: Math.min(this.x(end), this.right) - left, names, weekday };
      })
      .filter((day) => day.room > 0);
    const fitting = (day) => day.names.find((name) => textWidth(name, 14) + 6 < day.room) ?? "";
    if (days.some((day) => day.room > 48)) {
      return days.filter((day) => day.room > 14).map((day) => [day.left, fitting(day)]);
    }
    const named = [];
    for (const day of days) {
      const isClear = !named.length || day.left - named.at(-1)[0] > BETWEEN_MONDAYS;
      if (day.weekday === 0 && isClear) named.push([day.left, day.names[0]]);
    }
    return named;
  }
}
