// A click on a heading sorts by that column: numbers from the largest, names from A.

const byName = new Intl.Collator(undefined, { numeric: true }).compare;
const byNumber = (a, b) => (a > b) - (a < b);

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const isName = heading.classList.contains("name");
  const before = heading.getAttribute("aria-sort");
  const ascends = before ? before === "descending" : isName;
  const keyOf = (cell) => (isName ? cell.firstChild.textContent : Number(cell.dataset.value));
  const compare = isName ? byName : byNumber;

  const rows = Array.from(body.rows, (row) => ({ row, key: keyOf(row.cells[heading.cellIndex]) }));
  rows.sort((a, b) => (ascends ? 1 : -1) * compare(a.key, b.key));
  body.replaceChildren(...rows.map(({ row }) => row));
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascends ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll(".table th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}
