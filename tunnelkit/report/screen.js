// Sort and search the table of a screening. A cell with no value stays last in either direction.
for (const box of document.querySelectorAll(".ranking:not(.live)")) {
  box.classList.add("live");
  const body = box.querySelector("tbody"), rows = [...body.rows], heads = box.querySelectorAll("th");
  heads.forEach((head, column) => head.addEventListener("click", () => {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    const numeric = head.classList.contains("figure");
    const compare = (a, b) => (a === "") - (b === "") || sign * (numeric ? a - b : a.localeCompare(b));
    const value = row => row.cells[column].dataset.value;
    body.replaceChildren(...[...rows].sort((a, b) => compare(value(a), value(b))));
    heads.forEach(other => other.ariaSort = null);
    head.ariaSort = sign > 0 ? "ascending" : "descending";
  }));

  const words = rows.map(row => [...row.cells[1].querySelectorAll("b, small, summary")]
    .map(part => part.textContent).join(" ").toLowerCase());
  box.querySelector("input").addEventListener("input", event => {
    const wanted = event.target.value.trim().toLowerCase();
    rows.forEach((row, n) => row.hidden = !words[n].includes(wanted));
  });
}
