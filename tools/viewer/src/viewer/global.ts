// Hands the viewer to the page's script, which is bundled apart so that a report without geometry stays small.
import { openViewer } from "./viewer";

globalThis.openViewer = openViewer;
