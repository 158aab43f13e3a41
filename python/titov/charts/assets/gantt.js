// The Gantt chart. Each change draws anew what is in view.

const DUE_SHAPES = {
  before: "m-5 0l9-6v12z",
  within: "m-6 0l6-6 6 6-6 6z",
  after: "m5 0l-9-6v12z",
};
const BAR_HEIGHT = 0.8;

class Gantt {
  constructor(data, onDrawn) {
    this.data = data;
    this.onDrawn = onDrawn;
    this.axis = new Axis(data.axis);
    this.by = data.by;
    // The jobs that stand out, or null for all; and the one whose route is drawn.
    this.matches = null;
    this.followed = null;
    this.bars = data.bars.toSorted((a, b) => a[1] - b[1]);
  }

  get view() {
    return this.data.views[this.by];
  }

  colour(series) {
    return this.data.palette[series % this.data.palette.length];
  }

  y(row) {
    return (row + 0.5) * this.rowHeight;
  }

  draw() {
    const { axis, view } = this;
    const width = byId("chart").clientWidth;
    const titles = [...view.rowLabels];
    for (const due of view.dues) if (due.late_text) titles[due.row] += `: ${due.late_text}`;
    const widest = titles.reduce((most, title) => Math.max(most, textWidth(title, 14)), 0);
    const left = Math.min(widest + 16, width / 3);
    axis.fit(left, width - left - 20);
    this.rowHeight = Math.max(20, Math.min(40, Math.floor(600 / titles.length)));
    this.height = Math.max(titles.length, 1) * this.rowHeight;

    const ticks = axis.ticks();
    const days = axis.days();
    const late = new Set(view.dues.filter((due) => due.late_text).map((due) => due.row));
    this.fill("gantt", width, this.height, [
      this.shading(),
      ticks.map(([x]) => this.upright(x, "grid")),
      days.map(([x]) => this.upright(x, "midnight")),
      this.changeovers(),
      this.operations(),
      this.marks(),
      this.route(),
      titles.map((title, row) => {
        const style = late.has(row) ? "row late" : "row";
        return svg("text", { x: left - 8, y: this.y(row), class: style }, title);
      }),
    ]);
    this.drawAxis(width, ticks, days);
    this.onDrawn();
  }

  fill(id, width, height, layers) {
    byId(id).setAttribute("viewBox", `0 0 ${width} ${height}`);
    byId(id).style.height = `${height}px`;
    byId(id).replaceChildren(svg("g", {}, ...layers));
  }

  drawAxis(width, ticks, days) {
    const { axis, data } = this;
    const height = data.axis.days ? 38 : 20;
    const flag = (time, text, style) => {
      const x = axis.x(time);
      return axis.isInView(x)
        ? svg("text", { x, y: height - 10, class: `hour ${style}` }, text)
        : [];
    };
    const due = this.followedDue();
    const flags = [data.now?.time, due].filter((time) => time != null).map((time) => axis.x(time));
    this.fill("axis", width, height, [
      days.map(([x]) => svg("path", { d: `M${x} 0v18`, class: "midnight" })),
      days.map(([x, name]) => svg("text", { x: x + 4, y: 9, class: "day" }, name)),
      ticks
        .filter(([x]) => flags.every((other) => Math.abs(x - other) > 32))
        .map(([x, text]) => svg("text", { x, y: height - 10, class: "hour" }, text)),
      data.now ? flag(data.now.time, "now", "now-label") : [],
      due === null ? [] : flag(due, "due", "due-label"),
      svg("path", { d: `M${axis.left} ${height - 0.5}H${axis.right}`, class: "midnight" }),
    ]);
  }

  followedDue() {
    return this.followed === null ? null : this.data.jobs[this.followed].dueTime;
  }

  upright(x, style) {
    return svg("path", { d: this.axis.isInView(x) ? `M${x} 0V${this.height}` : "", class: style });
  }

  // The pixels of the part of a span that is in view, or null. No span is too short to be seen.
  across(from, until) {
    const x = Math.max(this.axis.x(from), this.axis.left);
    const right = Math.min(this.axis.x(until), this.axis.right);
    return right < x - 1e-6 ? null : { x, width: Math.max(right - x, 1.5) };
  }

  box(row, from, until, share) {
    const span = this.across(from, until);
    const height = share * this.rowHeight;
    return span && { ...span, y: this.y(row) - height / 2, height };
  }

  shading() {
    const outline = (box) =>
      box ? `M${box.x} ${box.y}h${box.width}v${box.height}h${-box.width}z` : "";
    const closed = this.view.closed.flatMap(({ rows, spans }) =>
      rows.flatMap((row) => spans.map((span) => outline(this.box(row, ...span, 1)))),
    );
    const downtime = this.view.downtime.map((stop) => outline(this.box(...stop, BAR_HEIGHT)));
    return [
      svg("path", { d: closed.join(""), class: "closed" }),
      svg("path", { d: downtime.join(""), class: "downtime" }),
    ];
  }

  changeovers() {
    return this.view.changeovers.flatMap(([row, from, until], at) => {
      const box = this.box(row, from, until, BAR_HEIGHT / 2);
      return box ? [svg("rect", { ...box, class: "changeover", "data-changeover": at })] : [];
    });
  }

  operations() {
    const { view, data } = this;
    const [shapes, labels] = [[], []];
    this.hasCodes = false;
    // From right to left, so that each bar knows where the next in its row begins.
    const nextInRow = view.rowLabels.map(() => this.axis.right);
    for (const [at, from, until] of this.bars.toReversed()) {
      const [operation, row, series] = [data.operations[at], view.rows[at], view.series[at]];
      const box = this.box(row, from, until, BAR_HEIGHT);
      if (!box) continue;
      const gap = view.changeovers.length ? 0 : nextInRow[row] - box.x - box.width;
      nextInRow[row] = box.x;
      const dim = this.matches && !this.matches.has(operation.job) ? " dim" : "";
      const chosen = operation.job === this.followed ? " chosen" : "";
      const style = `bar${operation.isCritical ? " critical" : ""}${dim}${chosen}`;
      shapes.push(
        svg("rect", { ...box, fill: this.colour(series), class: style, "data-operation": at }),
      );
      const label = this.label(view.labels[series], view.codes[series], box, gap, dim);
      if (!label) continue;
      labels.push(label);
      this.hasCodes ||= label.textContent !== view.labels[series];
    }
    return shapes.concat(labels);
  }

  // The label or else its code: across, upright, or in the gap that follows.
  label(name, code, box, gap, dim) {
    const y = box.y + box.height / 2;
    let x = box.x + box.width / 2;
    for (const [text, size] of [
      [name, 11],
      [code, 11],
      [code, 9],
    ]) {
      if (textWidth(text, size) + 2 > box.width) continue;
      return svg("text", { x, y, class: `label${size < 11 ? " small" : ""}${dim}` }, text);
    }
    if (textWidth(code, 9) > box.height || (box.width < 8 && gap < 10)) return null;
    if (box.width < 8) x = box.x + box.width + 5;
    return svg(
      "text",
      { transform: `translate(${x} ${y})rotate(-90)`, class: `label small${dim}` },
      code,
    );
  }

  marks() {
    const { axis, data } = this;
    const marks = [this.upright(axis.x(data.bound.time), "bound")];
    for (const fold of axis.isFolded ? axis.folds : []) {
      const span = this.across(...fold);
      if (span) marks.push(svg("rect", { ...span, height: this.height, class: "fold" }));
    }
    for (const due of this.view.dues) {
      const [x, y, late] = [axis.x(due.time), this.y(due.row), this.across(due.time, due.finish)];
      if (due.late_text && late) {
        const d = `M${late.x} ${y + (this.rowHeight * BAR_HEIGHT) / 2}h${late.width}`;
        marks.push(svg("path", { d, class: "overdue" }));
      }
      if (axis.isInView(x)) {
        marks.push(
          svg("path", {
            d: `M${x} ${y}${DUE_SHAPES[due.side]}`,
            class: "due",
            "data-due": due.row,
          }),
        );
      }
    }
    if (data.now) marks.push(this.upright(axis.x(data.now.time), "now"));
    return marks;
  }

  followedBars() {
    return this.bars.filter(([at]) => this.data.operations[at].job === this.followed);
  }

  // A line from each bar of the followed job to its next, and the job's due date.
  route() {
    if (this.followed === null) return [];
    const { axis, view } = this;
    const x = (time) => Math.min(Math.max(axis.x(time), axis.left), axis.right);
    const bars = this.followedBars();
    const legs = bars.slice(1).map(([at, from], leg) => {
      const [before, , until] = bars[leg];
      if (!this.across(Math.min(from, until), Math.max(from, until))) return "";
      return `M${x(until)} ${this.y(view.rows[before])}V${this.y(view.rows[at])}H${x(from)}`;
    });
    const due = this.followedDue();
    const deadline = due === null ? [] : [this.upright(axis.x(due), "deadline")];
    return [svg("path", { d: legs.join(""), class: "route" }), ...deadline];
  }

  // Bring the followed job into view, if it is not.
  reveal() {
    const { axis } = this;
    const bars = this.followedBars();
    if (!bars.length) return;
    const from = axis.place(bars[0][1]);
    const until = axis.place(bars.reduce((last, bar) => Math.max(last, bar[2]), -Infinity));
    if (from >= axis.from && until <= axis.from + axis.length) return;
    const length = Math.max(axis.length, 1.1 * (until - from));
    axis.show((from + until - length) / 2, length);
  }
}
