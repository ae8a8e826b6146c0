// All that a page needs to know of the 3D view.

/** A model's geometry, as the library packs it. */
export interface PackedScene {
  /** Three axes and an origin, from the model's coordinates to the common ones. */
  frame: Point[] | null;
  /** In base64. */
  packed: string;
}

export type Point = [number, number, number];

/** A scene's position, and a STEP id in its model. The id of a whole or a storey stands for all that is in it. */
export type Instance = [scene: number, id: string];

/** A finding's subject and site, and where they meet. */
export type Marks = [subject: Instance | null, site: Instance | null, contact: Point | null];

/** A model's path, and a STEP id in it. */
export type Named = [path: string, id: string];

/** A page that has the report in a frame posts it a list of these, to have them shown. */
export type Pair = [subject: Named, site: Named | null];

export interface Picked {
  instance: Instance;
  /** The ids of the elements that it is a part of. */
  wholes: string[];
  entity: string;
  name: string;
  storey: string | null;
}

export interface Viewer {
  /** Their names, from the lowest up. Models share the storeys that have one name. */
  readonly storeys: string[];
  /** Highlights elements, ghosts the rest and flies there. Gives how many have a body to show. */
  show(marks: Marks[]): number;
  /** Highlights one element and leaves the camera alone. With null, the model is solid again. */
  select(instance: Instance | null): void;
  /** Tints elements while nothing is highlighted. */
  tint(instances: Instance[]): void;
  /** Hides what is on other storeys, or nothing for null. */
  isolate(storey: string | null): void;
  /** Flies to a view of all that is not hidden. */
  fit(): void;
  /** Gives back the graphics memory, and empties the container. */
  dispose(): void;
}

export interface Listener {
  /** Null for a click on nothing. */
  picked(element: Picked | null): void;
  /** The browser has taken its graphics away, or given them back. */
  interrupted(isLost: boolean): void;
}

/** Fills the container. It fails with a message for the reader where the browser cannot draw. */
export type OpenViewer = (container: HTMLElement, scenes: PackedScene[], listener: Listener) => Promise<Viewer>;

declare global {
  /** Only a report with geometry has it. */
  var openViewer: OpenViewer | undefined;
}
