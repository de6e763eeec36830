// What the page runs. It is constant text, so that the page's policy can allow it and nothing else.
export const SCRIPT: string = String.raw`
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const one = (selector, within = document) => within.querySelector(selector);
const chosenAt = (place) => one("[type=radio]:checked", place).value;

// A viewer keeps a time, and not a picture, so that every choice shows the same moment.
function view(place) {
  const viewer = one(".viewer", place);
  const [screen, source, strip] = [".screen", ".source", ".strip"].map((part) => one(part, viewer));
  const views = JSON.parse(viewer.dataset.views);
  const stills = () => views[chosenAt(place)] ?? views.found;
  let time = Number(viewer.dataset.time) + 1000;
  const current = () => Math.max(0, stills().findLastIndex(({ start }) => start <= time));
  function goTo(index) {
    const { start, end } = stills().at(index % stills().length);
    time = (start + end) / 2;
    draw();
  }
  function draw() {
    const [list, at] = [stills(), current()];
    const shown = source.checked ? list[at].source : list[at].restored;
    all("img", screen).forEach((image, i) => image.hidden = i !== shown);
    strip.replaceChildren(...list.map(({ start, end }, i) => {
      const cell = document.createElement("span");
      cell.className = i === at ? "current" : "";
      cell.style.flexGrow = end - start;
      cell.onclick = () => goTo(i);
      return cell;
    }));
    const what = source.checked ? "The source of picture " : "Picture ";
    const note = views[chosenAt(place)] ? "" : ", as found";
    one("output", viewer).value = what + (at + 1) + " of " + list.length + note + ": " + list[at].label;
  }
  one(".back", viewer).onclick = () => goTo(current() - 1);
  one(".on", viewer).onclick = () => goTo(current() + 1);
  viewer.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    goTo(current() + step);
  };
  screen.onclick = ({ target, offsetX, offsetY }) => {
    const [across, down] = [offsetX / target.clientWidth, offsetY / target.clientHeight];
    screen.style.height = screen.classList.contains("zoomed") ? "" : screen.offsetHeight + "px";
    screen.classList.toggle("zoomed");
    screen.scrollTo(
      across * screen.scrollWidth - screen.clientWidth / 2,
      down * screen.scrollHeight - screen.clientHeight / 2,
    );
  };
  place.onchange = draw;
  draw();
}

function collect() {
  const places = all("article").filter((place) => chosenAt(place) !== "found");
  for (const place of all("article")) place.classList.toggle("corrected", places.includes(place));
  // Later lines win, so a choice for one place goes after those for whole sections.
  const lines = places.toSorted((a, b) => one("select", b).selectedIndex - one("select", a).selectedIndex)
    .map((place) => one("select", place).value + " " + chosenAt(place) + "\n");
  const corrections = one("#corrections").dataset.earlier + lines.join("");
  one("#corrections").textContent = corrections || "# Nothing is chosen yet.";
  for (const link of all(".save")) {
    link.href = "data:text/plain;charset=utf-8," + encodeURIComponent(corrections);
  }
  one("#chosen").hidden = lines.length === 0;
  one("#count").textContent = lines.length + (lines.length === 1 ? " correction" : " corrections");
  if (parent !== window) parent.postMessage({ corrections, chosen: lines.length }, "/");
}

function start() {
  all(".shown").forEach(view);
  collect();
  addEventListener("change", collect);
  // Links within the page leave the history alone, so that Back leaves the report.
  for (const link of all("a[href^='#']")) {
    link.onclick = () => (one(link.hash).scrollIntoView(), false);
  }
  one("#chosen .save").onclick = () => one("#apply").scrollIntoView();
  one("#copy").onclick = async ({ target }) => {
    getSelection().selectAllChildren(one("#command"));
    await navigator.clipboard.writeText(one("#command").textContent);
    target.textContent = "Copied";
  };
}

// By then the browser has put back what was chosen before a reload.
addEventListener("pageshow", () => one("article") && setTimeout(start), { once: true });
`;
