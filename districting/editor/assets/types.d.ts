// What the server and the page send each other. editor/page.py and editor/messages.py are the other side.

interface District { name: string; colour: string; locked: boolean; removed: boolean }

/** One undoable change: the new label and mark of each of `units`, and anything else that it replaces. */
interface Step {
  title: string;
  units: number[];
  labels: number[];
  marks: number[];
  districts?: District[];
  tolerance?: number;
  /** Whether the editor worked it out, so that what it moved is shown. */
  solved?: boolean;
  /** The button that made it, if its title says more. */
  by?: string;
}
type JournalEntry = { do: Step } | { undo: true } | { redo: true } | { saved: string };

interface OpenedPlan {
  /** "block", "intersection" or "area". */
  noun: string;
  ids: string[] | null;
  shapes: string;
  weights: number[];
  /** In square metres. */
  areas: number[];
  palette: string[];
  perIncident: number;
  workloadName: string;
  /** Pairs of units, flat. */
  edges: number[];
  labels: number[];
  districts: District[];
  tolerance: number;
  groups: number[] | null;
  groupNames: string[];
  stationUnits: number[] | null;
  streets: EncodedStreets | null;
  stations: { shapes: string; names: string[] };
  lines: Record<"barriers" | "divisions" | "links", string>;
  credits: string[];
  journal: JournalEntry[];
  journalSize: number;
  /** The folders that the draft was saved as, if they are still there. */
  savedFolders: string[];
}

/** A further measure to keep near its mean. */
interface Measure { name: string; amounts: number[]; percent: number }

interface Point { x: number; y: number }
