/** What build.js puts in. */
declare const BUILT: { WORKER: string; SAMPLE: string; PACKS: string[] };
