// The page around the chart: its figures, its tables, and what the reader does.

const MOST_IN_KEY = 30;
const SCROLL_MARGIN = 24;
const data = JSON.parse(byId("data").textContent);
const gantt = new Gantt(data, showKey);
const jobWord = data.jobWord;
const JobWord = jobWord[0].toUpperCase() + jobWord.slice(1);
const stepsOf = (job) => data.operations.slice(...job.operations);
const detailsOf = (job) => data.jobHeadings.map((heading, at) => [heading, job.details[at]]);
const told = (details) => details.filter(([, value]) => value).map((pair) => pair.join(": "));
const dueText = (job) => job.due && `due ${job.due}, ${job.verdict}`;

function showHeader() {
  byId("name").textContent = data.name;
  for (const { name, value, note, isLate } of data.figures) {
    const figure = html("dd", { class: isLate ? "value late" : "value" }, value);
    byId("figures").append(
      html("div", {}, html("dt", {}, name), figure, html("dd", { class: "note" }, note ?? "")),
    );
  }
  byId("bottleneck").textContent = data.bottleneck;
  byId("bottleneck").hidden = !data.bottleneck;
  byId("search").placeholder = byId("search").ariaLabel =
    `Find ${jobWord === "order" ? "an" : "a"} ${jobWord}`;
  byId("by-job").textContent = `By ${jobWord}`;
  byId("jobs-title").textContent = `${JobWord}s`;
  byId("folding").hidden = !gantt.axis.folds.length;
}

function showKey() {
  const { view, axis } = gantt;
  const box = (style, fill = "none") =>
    svg("rect", { x: 1, y: 1, width: 18, height: 10, class: style, fill });
  const line = (style) => svg("path", { d: "M0 6h20", class: style });
  const entries = [
    [box("critical"), "critical path"],
    [line("bound"), data.bound.label],
    data.now && [line("now"), data.now.label],
    view.changeovers.length && [box("changeover"), "changeover"],
    view.closed.length && [box("closed"), "closed"],
    axis.isFolded && axis.folds.length && [box("fold"), data.foldLabel],
    view.downtime.length && [box("downtime"), "downtime"],
    view.dues.some((due) => due.late_text) && [line("overdue"), "late"],
  ];
  for (const [side, label] of Object.entries(data.dueLabels)) {
    const shape = svg("path", { d: `M10 6${DUE_SHAPES[side]}`, class: "due" });
    if (view.dues.some((due) => due.side === side)) entries.push([shape, label]);
  }
  const codes = view.labels.map((label, at) =>
    gantt.hasCodes && view.codes[at] !== label ? `${view.codes[at]} = ${label}` : label,
  );
  if (codes.length <= MOST_IN_KEY)
    codes.forEach((text, at) => entries.push([box("", gantt.colour(at)), text]));
  else if (codes[0] !== view.labels[0])
    entries.push([box("", gantt.colour(0)), `${codes[0]}, and so on`]);
  const items = entries
    .filter(Boolean)
    .map(([shape, text]) => html("li", {}, svg("svg", {}, shape), text));
  byId("key").replaceChildren(...items);
}

const jobRows = [];

function showJobs() {
  const hasDue = data.jobs.some((job) => job.due);
  const isLate = (job) => job.lateness > 0;
  const name = (job, at) => {
    const swatch = html("span", { class: "swatch" });
    swatch.style.background = gantt.colour(at);
    const { codes } = data.views.machine;
    const isPlain = job.name.endsWith(codes[at]) || data.jobs.length <= MOST_IN_KEY;
    const code = isPlain ? "" : html("span", { class: "note" }, ` ${codes[at]}`);
    return [swatch, html("button", {}, job.name), code];
  };
  const columns = [
    { title: JobWord, cell: name, key: (job) => job.name },
    ...data.jobHeadings.map((title, at) => ({ title, cell: (job) => job.details[at] })),
    hasDue && {
      title: "Due",
      cell: (job) => job.due,
      key: (job) => job.dueTime ?? Number.MAX_VALUE,
    },
    { title: "Finish", cell: (job) => job.finish, key: (job) => job.finishTime },
    hasDue && {
      title: "Lateness",
      cell: (job) => html("span", { class: isLate(job) ? "late" : "" }, job.verdict),
      key: (job) => job.lateness ?? -Number.MAX_VALUE,
      isFirstOrder: true,
    },
    (!hasDue || data.jobs.some(isLate)) && {
      title: "Where it waits",
      cell: (job) => (isLate(job) || !hasDue ? job.waits : ""),
      style: "prose",
    },
  ].filter(Boolean);

  data.jobs.forEach((job, at) => {
    const row = html(
      "tr",
      {},
      columns.map(({ cell, style }) => html("td", { class: style ?? "" }, cell(job, at))),
    );
    row.onclick = () => {
      follow(at);
      scrollToFollowed();
    };
    jobRows.push(row);
  });
  const body = html("tbody", {}, jobRows);
  // Not buttons, which Chromium leaves out of the header that it repeats on each printed page.
  const heads = columns.map(({ title }) => html("th", { tabindex: 0 }, title));
  const collator = new Intl.Collator(undefined, { numeric: true });
  const sort = (column, sign) => {
    const keys = data.jobs.map(columns[column].key ?? columns[column].cell);
    const compare = typeof keys[0] === "string" ? collator.compare : (a, b) => a - b;
    for (const at of [...keys.keys()].sort((a, b) => sign * compare(keys[a], keys[b])))
      body.append(jobRows[at]);
    heads.forEach(
      (head, at) => (head.ariaSort = at !== column ? null : sign > 0 ? "ascending" : "descending"),
    );
  };
  heads.forEach((head, at) => {
    head.onclick = () => sort(at, head.ariaSort === "ascending" ? -1 : 1);
    head.onkeydown = (event) => event.key === "Enter" && head.click();
  });
  if (hasDue)
    sort(
      columns.findIndex((column) => column.isFirstOrder),
      -1,
    );
  byId("jobs").append(html("thead", {}, html("tr", {}, heads)), body);
}

function showMachines() {
  const rows = data.machines
    .toSorted((a, b) => (b.load ?? -1) - (a.load ?? -1))
    .map((machine) => {
      const level = html("div");
      level.style.width = `${100 * machine.load}%`;
      return html("tr", {}, [
        html("td", {}, machine.name, html("span", { class: "note" }, ` ${machine.units}`)),
        html("td", { class: "number" }, machine.percent),
        html("td", {}, machine.load === null ? "" : html("div", { class: "meter" }, level)),
        html("td", { class: "number" }, machine.operations),
      ]);
    });
  const heads = ["Machine", "Busy", "", "Operations"].map((title, at) =>
    html("th", { class: at ? "number" : "" }, title),
  );
  byId("machines").append(html("thead", {}, html("tr", {}, heads)), html("tbody", {}, rows));
}

function showFollowed() {
  const job = data.jobs[gantt.followed];
  byId("followed").hidden = !job;
  jobRows.forEach((row, at) => row.classList.toggle("chosen", at === gantt.followed));
  if (!job) return;
  const close = html("button", {}, "Show all");
  close.onclick = clear;
  const steps = stepsOf(job).map((step) =>
    html(
      "li",
      {},
      lines([
        `Step ${step.step} \u00b7 ${step.machine}`,
        ...told(step.details),
        `${step.start} to ${step.end}`,
        step.wait && `after waiting ${step.wait}`,
      ]),
    ),
  );
  const facts = [...told(detailsOf(job)), `finish ${job.finish}`].map((fact) => ` \u00b7 ${fact}`);
  const due = html(
    "span",
    { class: job.lateness > 0 ? "late" : "" },
    job.due && ` \u00b7 ${dueText(job)}`,
  );
  byId("followed").replaceChildren(
    close,
    html("h2", {}, job.name),
    ...facts,
    due,
    html("p", {}, job.waits),
    html("ol", {}, steps),
  );
}

// The jobs that the search finds, or null if nothing is typed.
let found = null;
const searched = data.jobs.map((job) =>
  [
    job.name,
    ...job.details,
    ...stepsOf(job).flatMap((step) => step.details.map(([, value]) => value)),
  ]
    .join("\n")
    .toLowerCase(),
);

function follow(job) {
  gantt.followed = job;
  gantt.matches = job === null ? found && new Set(found) : new Set([job]);
  gantt.reveal();
  gantt.draw();
  showFollowed();
}

// Scroll no further than it takes to have the followed bars between the tools and the panel.
function scrollToFollowed() {
  const boxes = [...document.querySelectorAll(".bar.chosen")].map((bar) =>
    bar.getBoundingClientRect(),
  );
  if (!boxes.length) return;
  const above = Math.min(...boxes.map((box) => box.top)) - byId("top").offsetHeight - SCROLL_MARGIN;
  const below =
    Math.max(...boxes.map((box) => box.bottom)) + byId("followed").offsetHeight + SCROLL_MARGIN;
  scrollBy(0, Math.min(above, Math.max(below - innerHeight, 0)));
}

function search() {
  const text = byId("search").value.trim().toLowerCase();
  found = text ? [...searched.keys()].filter((at) => searched[at].includes(text)) : null;
  const isFound = new Set(found ?? jobRows.keys());
  jobRows.forEach((row, at) => (row.hidden = !isFound.has(at)));
  const many = found?.length > 1 ? "; Enter follows each in turn" : "";
  byId("found").textContent = found
    ? `${found.length} of ${data.jobs.length} ${jobWord}s${many}`
    : "";
  const named = found?.find((at) => data.jobs[at].name.toLowerCase() === text);
  follow(named ?? (found?.length === 1 ? found[0] : null));
  scrollToFollowed();
}

function clear() {
  byId("search").value = "";
  search();
}

function showRows(by) {
  gantt.by = by;
  byId("jobs").dataset.by = by;
  for (const each of ["machine", "job"]) byId(`by-${each}`).ariaPressed = each === by;
  gantt.draw();
  scrollToFollowed();
}

function tipFor({ operation, changeover, due }) {
  if (changeover) return gantt.view.changeovers[changeover][3];
  if (due) return [data.jobs[due].name, dueText(data.jobs[due])];
  if (!operation) return [];
  const step = data.operations[operation];
  const job = data.jobs[step.job];
  return [
    `${job.name}, step ${step.step}`,
    `on ${step.machine}`,
    `${step.start} to ${step.end}`,
    step.wait && `after waiting ${step.wait}`,
    ...told([...step.details, ...detailsOf(job)]),
    dueText(job),
    step.isCritical && "on the critical path",
  ];
}

function showTip(event) {
  const [tip, texts] = [byId("tip"), tipFor(event.target.dataset)];
  tip.hidden = !texts.length;
  tip.replaceChildren(...lines(texts));
  const beside = (at, size, room) =>
    `${Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0)}px`;
  tip.style.left = beside(event.clientX, tip.offsetWidth, innerWidth - 16);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

let frame = 0;

function drawSoon() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => gantt.draw());
}

function listenToChart() {
  const [chart, { axis }] = [byId("gantt"), gantt];
  let press = null;
  chart.onpointerdown = (event) => {
    if (event.button) return;
    press = { x: event.clientX, from: axis.from, operation: event.target.dataset.operation };
    chart.setPointerCapture(event.pointerId);
    showTip(event);
  };
  chart.onpointermove = (event) => {
    if (!press) return showTip(event);
    press.isDrag ||= Math.abs(event.clientX - press.x) > 3;
    if (!press.isDrag) return;
    byId("tip").hidden = true;
    axis.show(press.from - ((event.clientX - press.x) / axis.width) * axis.length, axis.length);
    drawSoon();
  };
  chart.onpointerup = () => {
    if (press && !press.isDrag)
      follow(press.operation ? data.operations[press.operation].job : null);
    press = null;
  };
  chart.onpointercancel = () => (press = null);
  chart.onpointerleave = () => (byId("tip").hidden = true);
  chart.onwheel = (event) => {
    const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const share = (event.clientX - chart.getBoundingClientRect().left - axis.left) / axis.width;
    if (event.ctrlKey || event.metaKey) axis.zoom(Math.exp(-event.deltaY / 300), share);
    else if (isSideways)
      axis.show(axis.from + (event.deltaX / axis.width) * axis.length, axis.length);
    else return;
    event.preventDefault();
    drawSoon();
  };
}

function listenToTools() {
  byId("search").oninput = search;
  byId("search").onkeydown = (event) => {
    if (event.key !== "Enter" || !found?.length) return;
    follow(found[(found.indexOf(gantt.followed) + 1) % found.length]);
    scrollToFollowed();
  };
  for (const by of ["machine", "job"]) byId(`by-${by}`).onclick = () => showRows(by);
  for (const [id, factor] of [
    ["zoom-in", 2],
    ["zoom-out", 0.5],
    ["zoom-all", 1 / MOST_ZOOM],
  ]) {
    byId(id).onclick = () => {
      gantt.axis.zoom(factor);
      gantt.draw();
    };
  }
  byId("fold").onchange = (event) => {
    gantt.axis.fold(event.target.checked);
    showRows(gantt.by);
  };
  addEventListener("keydown", (event) => event.key === "Escape" && clear());
  addEventListener("resize", drawSoon);
}

showHeader();
showJobs();
showMachines();
showRows(data.by);
listenToChart();
listenToTools();
