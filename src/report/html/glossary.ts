import { type Markup, markup } from "./markup.ts";

const WORDS = {
  "Field": "Half of a frame: its even lines, or its odd ones. Television shows them in turn.",
  "Picture": "What the camera saw at one instant. ptir makes one frame of each.",
  "Comb": "Stripes on whatever moves, where a frame has the fields of two pictures.",
  "Film, video, progressive":
    "In video every field is a new picture, and in progressive every frame. Film has fewer " +
    "pictures than that, so some of their fields are shown again.",
  "Cadence":
    "The rhythm in which pictures fill fields. In 3:2, one picture fills three fields and the " +
    "next fills two, which makes 30 frames of 24 pictures.",
  "Cadence break": "The rhythm changes or skips a beat, as it does at most edits.",
  "Lone field":
    "A picture of which an edit left only one field. The missing lines are interpolated, so it " +
    "is a little softer than its neighbours.",
  "Confidence": "How well the pixels fit what was found. Under 50, they speak against it.",
};

export const GLOSSARY: Markup = markup`
<details id="words"><summary>What do “cadence” and “lone field” mean?</summary><dl>
${Object.entries(WORDS).map(([word, meaning]) => markup`<dt>${word}</dt><dd>${meaning}</dd>`)}
</dl></details>`;
