// Maps as filled outlines on equal axes, which need no tiles and no atlas.

const RISING = ["#cfe4f3", "#5f9fcb", "#08467a"], DIVERGING = ["#b5442a", "#f3e9d2", "#0b5a94"], BLANK = "#d5d8dc";

function blend(stops, share) {
  const place = Math.min(Math.max(share, 0), 1) * (stops.length - 1), from = Math.min(Math.floor(place), stops.length - 2);
  const channel = (stop, at) => parseInt(stops[stop].slice(at, at + 2), 16);
  return `rgb(${[1, 3, 5].map((at) => Math.round(channel(from, at) + (place - from) * (channel(from + 1, at) - channel(from, at))))})`;
}

function regions({panel, rows, measure, width}, paint) {
  const {along, shapes} = panel.chart, byName = new Map(rows.map((row) => [row[along], row]));
  const traces = Object.entries(shapes).map(([name, rings]) => {
    const row = byName.get(name), hasValue = row && row[measure.value] !== null;
    const [x, y] = [0, 1].map((axis) => rings.flatMap((ring) => [...ring[axis], null]));
    const fillcolor = hasValue ? paint(row) : BLANK, isDoubtful = hasValue && (doubtOf(row, measure) || isProvisional(row, measure));
    return {
      x, y, mode: "lines", line: {color: "#fff", width: 0.8}, fill: "toself", fillcolor,
      fillpattern: {shape: isDoubtful ? "/" : "", fgcolor: DOUBT, bgcolor: fillcolor, size: 7, solidity: 0.15},
      text: row ? hoverText(panel, row, measure, name) : `${inert(name)}<br>no value`, hoveron: "fills", hoverinfo: "text",
    };
  });
  const keys = flagKey(rows.filter((row) => row[measure.value] !== null), measure, "▨");
  if (rows.some((row) => isProvisional(row, measure))) keys.push("▨ Provisional.");
  if (traces.some((trace) => trace.fillcolor === BLANK)) keys.push("Grey regions have no value.");
  if (rows.some((row) => !Object.hasOwn(shapes, row[along]))) keys.push("Places with too few sales to draw are in the table.");
  const reach = (axis) => traces.flatMap((trace) => trace[axis]).reduce((a, b) => Math.max(a, b), 1);
  const layout = {
    height: Math.min(Math.max(width * reach("y") / reach("x"), 260), 510), margin: {l: 0, r: 0, t: 28, b: 0},
    xaxis: {visible: false}, yaxis: {visible: false, scaleanchor: "x"},
  };
  return {traces, layout, keys};
}

function map(view) {
  const {panel, rows, measure} = view, known = rows.filter((row) => row[measure.value] !== null);
  // A wild, doubtful value must not wash out the others' colours.
  const sound = known.filter((row) => !doubtOf(row, measure)), values = column(sound.length > 1 ? sound : known, measure.value);
  let [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0], stops = RISING;
  if (panel.kinds[measure.value] === "change" && low < 0) {
    high = Math.max(-low, high);
    [low, stops] = [-high, DIVERGING];
  }
  const drawn = regions(view, (row) => blend(stops, high > low ? (row[measure.value] - low) / (high - low) : 0.5));
  const colorbar = {thickness: 10, len: 0.6, outlinewidth: 0, tickformat: valueAxis(view).tickformat};
  const colorscale = stops.map((stop, at) => [at / (stops.length - 1), stop]);
  drawn.traces.push({x: [null], y: [null], mode: "markers", hoverinfo: "skip", marker: {color: [low], cmin: low, cmax: high, colorscale, colorbar}});
  return drawn;
}

function classes(view) {
  const legend = view.rows.map((row, number) => [row[view.panel.chart.along], colour(number)]);
  return {...regions(view, (row) => colour(view.rows.indexOf(row))), legend};
}
