// Narrows the findings by words, or to those of an element.
import type { Instance, Picked } from "../viewer/interface";
import { data, ensembleOf } from "./data";

let lowerTexts: string[] | undefined;

/** The findings that have every word, in one of their own texts or in those of their group or rule. */
export function withWords(findings: number[], words: string): number[] {
  for (const word of words.toLowerCase().split(/\s+/).filter(Boolean)) {
    lowerTexts ??= data.texts.map((text) => text.toLowerCase());
    const inText = new Uint8Array(lowerTexts.length);
    lowerTexts.forEach((text, at) => (inText[at] = Number(text.includes(word))));
    const inGroup = data.groups.map(({ rule, message }) =>
      `${data.rules[rule].code} ${data.rules[rule].title} ${message}`.toLowerCase().includes(word));
    findings = findings.filter((finding) => {
      const row = data.findings[finding];
      for (let at = 1; at < row.length; at++) if (inText[row[at]]) return true;
      return inGroup[row[0]];
    });
  }
  return findings;
}

/** The findings about an element or about a whole that it is a part of, as subject or as site. */
export function ofElement(findings: number[], ensemble: number, { instance, wholes }: Picked): number[] {
  const ids = new Set([instance[1], ...wholes]);
  const fits = (other: Instance | null) => other !== null && other[0] === instance[0] && ids.has(other[1]);
  return findings.filter((finding) => {
    const [subject, site] = data.marks[finding];
    return (fits(subject) || fits(site)) && ensembleOf(finding) === ensemble;
  });
}
