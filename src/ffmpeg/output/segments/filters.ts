// Which of FFmpeg's filters give the same pictures in segments as in one run. Each segment has a
// filter of its own, which counts frames from 0 and has seen none before, so only those that are
// known to need neither are allowed. A frame's time is that of the whole output.

const EACH_FRAME_ALONE = new Set(
  `
  crop scale zscale pad fillborders setsar setdar format setparams setrange setfield null copy
  hflip vflip transpose rotate shear perspective lenscorrection il swapuv shuffleplanes extractplanes
  eq hue huesaturation curves negate monochrome exposure vibrance limiter lut lutyuv lutrgb lut1d lut3d
  colorspace colormatrix colorbalance colorchannelmixer colorcontrast colorcorrect colorize colorlevels
  colortemperature selectivecolor tonemap chromashift rgbashift chromanr
  unsharp cas boxblur avgblur gblur smartblur sab bilateral median convolution removegrain
  nlmeans dctdnoiz owdenoise vaguedenoiser deband deblock gradfun delogo
  drawbox drawgrid drawtext subtitles ass
`.trim().split(/\s+/),
);

/** Their arguments are files and styles, and no expressions. */
const WITHOUT_EXPRESSIONS = ["subtitles", "ass"];
/** What an expression can count frames with or keep a value in, and the like in `drawtext`. */
const COUNTING =
  /(?<![\w./])(n|pos|frame_num|timecode|textfile|localtime|gmtime)(?![\w.])|\/n\b(?![./])|\b(st|ld|randomi?|rand)(?=\s*\()/;

/** The filters of a graph, without their labels. A comma in quotes or after a backslash is text. */
function filtersOf(graph: string): { name: string; settings: string }[] {
  return (graph.match(/(?:'[^']*'?|\\.?|[^,;'\\])+/gs) ?? []).flatMap((filter) => {
    const [, name, settings] = /^(?:\s*\[[^\]]*\])*\s*([^\s=@[]*)(.*)$/s.exec(filter)!;
    return name ? [{ name, settings }] : [];
  });
}

/** Such as `fade`, or `crop with n`. */
export function unsafeFiltersOf(graph: string): string[] {
  return filtersOf(graph).flatMap(({ name, settings }) => {
    if (!EACH_FRAME_ALONE.has(name)) return [name];
    const counter = !WITHOUT_EXPRESSIONS.includes(name) && COUNTING.exec(settings)?.[0];
    return counter ? [`${name} with ${counter.replace("/", "")}`] : [];
  });
}
