import { type Markup, markup } from "./markup.ts";

/** The colours of the kinds can be told apart with any common colour blindness. */
export const STYLE: Markup = markup`
:root { color-scheme: light dark; --faint: #8884; --soft: light-dark(#555, #aaa); }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1000px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
h3 { font-size: 1rem; margin: 0; }
p { margin: .25rem 0; }
.soft, figcaption, th, footer { color: var(--soft); font-weight: normal; }
.film { --kind: #e69f00; }
.progressive { --kind: #009e73; }
.video { --kind: #0072b2; }
.doubt { --kind: #d02f5a; }
#timeline { display: block; width: 100%; height: 64px; margin-top: 1.25rem; }
#timeline rect { fill: var(--kind); shape-rendering: crispEdges; }
.axis { display: flex; justify-content: space-between; }
.key { white-space: nowrap; margin-right: 1rem; }
.key::before {
  content: ""; display: inline-block; width: .75em; height: .75em; margin-right: .4em;
  background: var(--kind);
}
article { border-top: 1px solid var(--faint); padding: .75rem 0; }
article:target h3 { color: #d02f5a; }
.pictures { display: flex; flex-wrap: wrap; gap: .5rem .75rem; align-items: flex-start; }
figure { margin: 0; max-width: 100%; overflow-x: auto; }
figure img, figure svg { display: block; image-rendering: pixelated; }
figure rect { fill: none; stroke: #fff; stroke-width: 2; vector-effect: non-scaling-stroke; }
pre { font-size: 13px; margin: .25rem 0; padding: .4rem .6rem; background: #8882; overflow-x: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .2rem 1rem .2rem 0; border-bottom: 1px solid var(--faint); }
footer { margin-top: 2rem; }
`;
