import { type Markup, markup } from "./markup.ts";

/** The colours of the kinds can be told apart with any common colour blindness. */
export const STYLE: Markup = markup`
:root {
  color-scheme: light dark; --faint: #8884; --wash: #8881; --soft: light-dark(#555, #aaa);
  --accent: light-dark(#0b5fc4, #7db4ff); accent-color: var(--accent);
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1064px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
h3 { font-size: 1rem; margin: 0; }
p { margin: .25rem 0; }
.soft, small, th, footer { color: var(--soft); font-weight: normal; }
summary { color: var(--accent); cursor: pointer; padding: .4rem 0; width: fit-content; }
dl { margin: 0; max-width: 44rem; }
dt { font-weight: 600; }
dd { margin: 0 0 .5rem; }
button, select, .save {
  font: inherit; color: inherit; min-height: 44px; padding: 0 1rem; cursor: pointer;
  border: 1px solid var(--faint); border-radius: 6px; background: Canvas;
}
button:hover, .choice:hover { background: var(--wash); }
.save {
  display: inline-flex; align-items: center; text-decoration: none; font-weight: 600;
  color: Canvas; background: var(--accent); white-space: nowrap;
}
pre {
  font-size: 13px; margin: .4rem 0; padding: .5rem .7rem; background: #8882; border-radius: 6px;
  white-space: pre-wrap; overflow-wrap: anywhere; max-height: 20rem; overflow-y: auto;
}
#warnings {
  margin: 1rem 0; padding: .6rem 1rem; border-left: 4px solid #e69f00; background: #e69f0018;
  overflow-wrap: anywhere;
}
#warnings h2 { font-size: 1rem; margin: 0; }
#warnings ul { margin: 0; padding-left: 1.2rem; }

.film { --kind: #e69f00; }
.progressive { --kind: #009e73; }
.video { --kind: #0072b2; }
.doubt, .number { --kind: #d02f5a; }
.number {
  display: inline-block; min-width: 24px; border-radius: 12px; text-align: center;
  font: 600 13px/24px system-ui, sans-serif; color: #fff; background: var(--kind);
}
.corrected .number { background: var(--accent); color: Canvas; }
#marks { position: relative; height: 44px; }
#marks a {
  position: absolute; width: 32px; height: 44px; margin-left: -16px; padding-top: 18px;
  text-align: center; line-height: 24px;
}
#timeline { display: block; width: 100%; height: 44px; }
#timeline rect { fill: var(--kind); shape-rendering: crispEdges; }
.axis { display: flex; justify-content: space-between; font-size: 13px; }
.key { white-space: nowrap; margin-right: 1rem; }
.key::before {
  content: ""; display: inline-block; width: .75em; height: .75em; margin-right: .4em;
  background: var(--kind);
}

article { border-top: 1px solid var(--faint); margin-top: 1rem; padding-top: 1rem; }
.shown {
  display: grid; gap: .5rem 1rem; grid-template: auto auto 1fr / minmax(0, 1fr) 248px;
  grid-template-areas: "head head" "viewer overview" "viewer choices";
}
header { grid-area: head; }
.overview { grid-area: overview; width: 100%; max-height: 160px; }
.overview rect { fill: none; stroke: #fff; stroke-width: 2; vector-effect: non-scaling-stroke; }
.viewer { grid-area: viewer; min-width: 0; }
.screen { --width: var(--wide); display: grid; overflow: auto; background: #111; cursor: zoom-in; }
.screen img { width: var(--width); margin: auto; image-rendering: pixelated; }
.zoomed { cursor: zoom-out; }
.zoomed img { width: calc(2 * var(--width)); }
.steps { display: flex; gap: .5rem; margin-top: .5rem; }
.steps button { width: 56px; font-size: 1.5rem; line-height: 1; touch-action: manipulation; }
.strip { flex: 1; display: flex; gap: 3px; }
.strip span { flex-basis: 0; cursor: pointer; padding: 12px 0; background: var(--faint) content-box; }
.strip .current { background-color: var(--accent); }
.caption { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 1rem; }
.caption > * { padding: .4rem 0; }
fieldset {
  grid-area: choices; display: grid; gap: .35rem; align-content: start; min-width: 0;
  grid-template-columns: minmax(0, 1fr); margin: 0; padding: 0; border: 0;
}
.unshown fieldset { grid-template-columns: repeat(4, minmax(0, 1fr)); margin-top: .5rem; }
.choice {
  display: flex; gap: .5rem; align-items: center; padding: .35rem .5rem; line-height: 1.25;
  border: 1px solid var(--faint); border-radius: 6px; cursor: pointer;
}
.choice input { margin: 0; flex: none; }
.choice small { font-size: 12px; display: inline-block; }
.choice:has(:checked) { border-color: var(--accent); box-shadow: 0 0 0 1px var(--accent); }
.reach { grid-column: 1 / -1; display: none; gap: .5rem; align-items: center; }
.corrected .reach { display: flex; }
.reach select { min-width: 0; padding: 0 .4rem; color: CanvasText; }
#apply ol { padding-left: 1.2rem; }
#apply li { margin-bottom: 1rem; }
#chosen {
  position: sticky; bottom: 0; display: flex; gap: 1rem; align-items: center;
  justify-content: space-between; margin: 1rem -1rem 0; padding: .5rem 1rem; background: Canvas;
  border-top: 1px solid var(--faint);
}

.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td {
  text-align: left; padding: .2rem 1rem .2rem 0; border-bottom: 1px solid var(--faint);
  white-space: nowrap;
}
footer { margin-top: 2rem; }

@media (max-width: 1063px) {
  .shown {
    grid-template: auto / minmax(0, 1fr) 88px;
    grid-template-areas: "head overview" "viewer viewer" "choices choices";
  }
  .shown fieldset, .unshown fieldset { grid-template-columns: repeat(2, minmax(0, 1fr)); }
}
@media (max-width: 799px) {
  body { margin: 1rem auto; }
  .screen { --width: var(--narrow); margin: 0 -1rem; }
  #marks .crowded { display: none; }
}
`;
