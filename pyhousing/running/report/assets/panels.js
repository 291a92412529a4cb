// Panels and tabs. A panel narrows its rows by its menus, and gives the same rows to its chart, table and CSV.

const CHARTS = {lines, columns, stack, dots, bars, waterfall, map, classes};
const swatch = (paint) => html("i", {style: `background: ${paint}`});

class Menu {
  constructor(title, name) {
    this.select = html("select", {name});
    this.node = html("label", {}, title, this.select);
  }

  // Return the choice, which is kept for as long as it is on offer.
  offer(choices) {
    const chosen = choices.includes(this.select.value) ? this.select.value : choices[0];
    if (JSON.stringify(choices) !== this.offered) this.select.replaceChildren(...choices.map((choice) => new Option(choice, choice)));
    this.offered = JSON.stringify(choices);
    this.select.value = chosen;
    this.node.hidden = choices.length < 2;
    return chosen;
  }
}

class PanelView {
  constructor(panel) {
    this.panel = {...panel, kinds: Object.fromEntries(panel.table.map(({name, kind}) => [name, kind]))};
    this.menus = panel.picks.map((name) => new Menu(labelOf(panel, name), name));
    this.measures = new Menu("Show", "measure");
    this.adder = html("select", {name: "compare", ariaLabel: "Add a line to compare", hidden: true});
    // The lines that show, and their colours.
    this.series = new Map();
    this.caption = html("p", {className: "caption"});
    this.legend = html("div", {className: "legend"});
    this.chart = html("div", {className: "chart", role: "figure", ariaLabel: panel.title});
    this.keys = html("p", {className: "note keys"});
    this.cuts = html("p", {className: "note cut"});
    this.table = html("div");
    this.details = html("details", {open: !panel.chart || (Boolean(panel.follows) && panel.chart.along !== "period_start"), ontoggle: () => this.tabulate()}, html("summary", {}, "Table"), this.table);
    this.measures.node.hidden = true;
    this.node = html("section", {id: panel.id, className: panel.is_wide ? "wide" : "", onchange: (event) => this.changed(event)},
      html("h2", {}, panel.title),
      html("div", {className: "controls"}, ...[...this.menus, this.measures].map((menu) => menu.node), this.adder),
      this.caption, ...panel.chart ? [this.legend, this.chart, this.keys] : [],
      html("p", {className: "note"}, panel.note),
      this.cuts,
      html("div", {className: "rows"}, this.details, html("button", {className: "csv", onclick: () => download(this.panel, this.rows)}, "Download CSV")));
  }

  changed({target}) {
    if (target === this.adder) this.addLine(this.spare[target.selectedIndex - 1]);
    for (const view of VIEWS) if (view === this || view.panel.follows === this.panel.id) view.draw();
  }

  addLine(name) {
    const used = [...this.series.values()];
    this.series.set(name, COLOURS.find((paint) => !used.includes(paint)) ?? colour(used.length));
  }

  pick() {
    this.all ??= unpack(this.panel.table);
    this.picked = new Map(VIEWS.find((view) => view.panel.id === this.panel.follows)?.picked);
    let rows = this.all.filter((row) => [...this.picked].every(([name, choice]) => row[name] === choice));
    this.panel.picks.forEach((name, at) => {
      const choice = this.menus[at].offer(distinct(rows, name));
      this.picked.set(name, choice);
      rows = rows.filter((row) => row[name] === choice);
    });
    return rows;
  }

  compare(rows) {
    const {series, n_shown} = this.panel.chart, names = distinct(rows, series);
    for (const name of this.series.keys()) if (!names.includes(name)) this.series.delete(name);
    if (!this.series.size) names.slice(0, n_shown).forEach((name) => this.addLine(name));
    this.spare = names.filter((name) => !this.series.has(name));
    this.adder.replaceChildren(new Option("Compare with…"), ...this.spare.map((name) => new Option(seriesName(this.panel, name))));
    this.adder.hidden = !this.spare.length;
    this.legend.replaceChildren(...[...this.series].map(([name, paint]) => {
      const label = [swatch(paint), seriesName(this.panel, name)], remove = () => { this.series.delete(name); this.draw(); };
      return this.series.size > 1 ? html("button", {title: "Remove this line", onclick: remove}, ...label, " ×") : html("span", {}, ...label);
    }));
    return rows.filter((row) => this.series.has(row[series]));
  }

  draw() {
    const {chart, captions, cuts} = this.panel;
    this.rows = chart?.kind === "lines" ? this.compare(this.pick()) : this.pick();
    const choices = [...this.picked.values()];
    const applying = (remarks) => column(remarks.filter(([keys]) => keys.every((key, at) => key === choices[at])), 1).join(" ");
    this.caption.textContent = applying(captions);
    this.cuts.textContent = applying(cuts);
    this.node.hidden = !this.rows.length;
    this.tabulate();
    if (chart && this.rows.length) this.plot();
  }

  plot() {
    const {panel, rows, series} = this, {kind, measures} = panel.chart;
    const known = measures.filter((measure) => rows.some((row) => row[measure.value] !== null));
    const label = this.measures.offer(column(known.length ? known : measures, "label"));
    const view = {panel, rows, series, measure: measures.find((each) => each.label === label), width: this.chart.clientWidth};
    const drawn = CHARTS[kind](view);
    if (drawn.legend) this.legend.replaceChildren(...drawn.legend.map(([name, paint]) => html("span", {}, swatch(paint), name)));
    this.keys.textContent = (drawn.keys ?? []).join(" ");
    this.width = view.width;
    plot(this.chart, drawn, view);
  }

  tabulate() {
    if (this.rows) this.table.replaceChildren(...this.details.open ? tableOf(this.panel, this.rows, this.picked.keys()) : []);
  }
}

const VIEWS = PACKED.panels.map((panel) => new PanelView(panel));
const TABS = new Map([...document.querySelectorAll(".tab")].map((node) => [node.dataset.tab, node]));

// A panel is drawn when its tab first shows, and again if its width changes.
function showTab() {
  const current = TABS.has(location.hash.slice(1)) ? location.hash.slice(1) : [...TABS.keys()][0];
  for (const [name, node] of TABS) node.hidden = name !== current;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${current}`;
  for (const view of VIEWS.filter((each) => each.panel.tab === current)) {
    if (!view.rows || (view.panel.chart && view.width !== view.chart.clientWidth)) view.draw();
  }
}

for (const view of VIEWS) TABS.get(view.panel.tab).append(view.node);
addEventListener("hashchange", showTab);
addEventListener("resize", showTab);
showTab();
