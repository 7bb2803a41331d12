// What the views of a unit and of a plant share. The users' text is only ever set as text.
const byId = (id) => document.getElementById(id);
const figure = (value, decimals = 0) => value?.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals }).replace("-", "−");
const rough = (value) => value?.toLocaleString("en", { maximumSignificantDigits: 3 }).replace("-", "−");
const [tenths, hundredths] = [1, 2].map((decimals) => (value) => figure(value, decimals));
const sentences = (...parts) => parts.filter(Boolean).join(" ");
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const linkTo = (kind, name) => element("a", { href: `#${kind}=${encodeURIComponent(name)}`, textContent: name });
const monthName = (day, options) => new Date(day).toLocaleDateString("en", { month: "long", timeZone: "UTC", ...options });

// Each paragraph is a text, or a list of texts and links.
function setFacts(id, paragraphs) {
  byId(id).replaceChildren(...paragraphs.filter(Boolean).map((parts) => {
    const paragraph = element("p");
    paragraph.append(...[parts].flat());
    return paragraph;
  }));
}

// On a phone, a row becomes a block in which each cell says its heading.
function labelCells(table) {
  table.classList.add("stacked");
  for (const cell of table.querySelectorAll("td")) cell.dataset.label = table.tHead.rows[0].cells[cell.cellIndex].textContent;
}
document.querySelectorAll("[data-stacks]").forEach(labelCells);

// `rows` gives the values as they are, for the download. The first `shown` appear, each column in its form.
// A column that is empty in every row is hidden.
function fill(id, isKnown, { text, rows, forms = [], shown = Infinity } = {}) {
  const panel = byId(id);
  panel.hidden = !isKnown;
  if (!isKnown) return;
  if (text) panel.querySelector(".text").textContent = text();
  if (!rows) return;
  const table = panel.querySelector("table");
  const [headings, all] = [[...table.tHead.rows[0].cells], rows()];
  headings.forEach((heading, index) => (heading.hidden = all.every((values) => values[index] == null)));
  table.tBodies[0].replaceChildren();
  for (const values of all.slice(0, shown)) {
    const row = table.tBodies[0].insertRow();
    values.forEach((value, index) => {
      const { className, hidden } = headings[index];
      Object.assign(row.insertCell(), { className, hidden }).append(value == null ? "–" : forms[index]?.(value) ?? value);
    });
  }
  if ("stacks" in table.dataset) labelCells(table);
  const name = `${panel.closest("article").querySelector("h2").textContent.slice(0, 60)} ${id.split("-")[1]}`;
  panel.querySelector(".download").onclick = () => save(name, csvOf([headings.map((heading) => heading.textContent), ...all]));
}
