// Saving a table as CSV. The page holds its own tables packed, and a view's are written from its details.
function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < letters.length; index++) bytes[index] = letters.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

// A spreadsheet would run text that begins like a formula, so that gets a ' before it.
function csvOf(rows) {
  const cell = (value) => (typeof value === "string" ? `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : value ?? "");
  return rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
}

// Excel needs the byte-order mark to take the file for UTF-8.
function save(name, text) {
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  const safeName = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 100);
  Object.assign(document.createElement("a"), { href, download: `${safeName}-${document.body.dataset.month}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60e3);
}

for (const button of document.querySelectorAll(".download")) {
  button.hidden = false;
  if (button.dataset.csv) button.addEventListener("click", async () => save(button.dataset.name, await unpack(button.dataset.csv)));
}
