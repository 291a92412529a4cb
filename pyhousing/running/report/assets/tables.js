// A panel's rows: unpacked, as a table, and as CSV.

const MOST_TABLE_ROWS = 1000;

function unpack(columns) {
  const rows = Array.from({length: Math.max(...columns.map((column) => column.values.length))}, () => ({}));
  for (const {name, values, levels} of columns) {
    rows.forEach((row, at) => { row[name] = levels ? levels[values[at]] : values[at] ?? null; });
  }
  return rows;
}

// Columns that the menus already give, or that hold nothing, are left to the CSV.
function tableOf(panel, rows, picked) {
  const reference = Object.values(panel.chart?.reference ?? {}).filter((name) => name !== "flag");
  const hidden = [...picked, ...reference, "period"];
  if (!rows.some((row) => row.is_provisional)) hidden.push("is_provisional");
  const names = Object.keys(panel.kinds).filter((name) => !hidden.includes(name) && rows.some((row) => row[name] !== null));
  const cell = (tag, name, text) => html(tag, {className: `${panel.kinds[name]} ${text.length > 48 ? "long" : ""}`}, text);
  const line = (row) => {
    const isDoubtful = row.flag || row.change_flag || row.is_provisional || ["warning", "failed"].includes(row.status);
    return html("tr", {className: isDoubtful ? "doubtful" : ""}, ...names.map((name) => cell("td", name, shown(panel, row, name))));
  };
  const table = html("table", {},
    html("thead", {}, html("tr", {}, ...names.map((name) => cell("th", name, labelOf(panel, name))))),
    html("tbody", {}, ...rows.slice(0, MOST_TABLE_ROWS).map(line)));
  const more = `These are the first ${FORMATS.whole(MOST_TABLE_ROWS)} rows. The CSV has all ${FORMATS.whole(rows.length)}.`;
  return [html("div", {className: "scroll", tabIndex: 0}, table), html("p", {className: "note"}, rows.length > MOST_TABLE_ROWS ? more : "")];
}

function csvField(value) {
  if (typeof value !== "string") return value ?? "";
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(panel, rows) {
  const names = Object.keys(panel.kinds);
  const lines = [names, ...rows.map((row) => names.map((name) => row[name]))].map((line) => `${line.map(csvField).join(",")}\n`);
  // Excel needs the byte order mark to read UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], {type: "text/csv"}));
  html("a", {href, download: `${panel.id}.csv`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
