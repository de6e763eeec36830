// Options with other names are let through, so that a header can be spread among them. A typing
// slip would then pass unseen.
import { printable } from "../common/text.ts";

/** Whether one letter is added, dropped or changed, or two are swapped. */
function isOneSlip(a: string, b: string): boolean {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const [x, y] = [a.slice(same), b.slice(same)];
  return x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1) ||
    x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
}

/** A warning for each key that is nearly one of the names. */
export function slipsIn(options: object, names: readonly string[]): string[] {
  return Object.keys(options).filter((key) => !names.includes(key)).flatMap((key) => {
    const meant = names.find((name) => isOneSlip(key.toLowerCase(), name.toLowerCase()));
    return meant
      ? `the option ${printable(key)} is unknown and ignored; did you mean ${meant}?`
      : [];
  });
}
