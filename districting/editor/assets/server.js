import { find, messageOf, part } from "./page.js";

const RETRY_MS = 2000;
const STOPPED =
  "The editor's server is not answering. If it has stopped, run districting edit again. It has every edit made before then.";

/** The server's reason for not doing what was asked. */
class Refusal extends Error {
  /** @param {{error: string, units?: number[], behind?: boolean}} answer */
  constructor({ error, units = [], behind = false }) {
    super(error);
    this.units = units;
    this.behind = behind;
  }
}

/** The units that an error is about. @param {unknown} error */
export const unitsOf = (error) => (error instanceof Refusal ? error.units : []);

/** Whether an error says that another tab has edited the plan since. @param {unknown} error */
export const isBehind = (error) => error instanceof Refusal && error.behind;

/** Ask the server, whose address holds the token. @param {string} path @param {object} [message] */
export async function request(path, message) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(message) };
  const reply = await fetch(path, message && post).catch(() => null);
  const answer = await reply?.json().catch(() => null);
  if (reply && !reply.ok) throw new Refusal({ error: reply.statusText, ...answer });
  if (!answer) throw new Error(STOPPED);
  return answer;
}

/** Hands each change to the server in order. Editing is barred while one cannot be kept. */
export class Journal {
  /** @param {number} size */
  constructor(size) {
    this.size = size;
    /** @type {JournalEntry[]} */
    this.waiting = [];
    /** Settles when nothing is waiting. */
    this.sent = Promise.resolve();
    this.onIdle = () => {};
    addEventListener("beforeunload", (event) => this.waiting.length && event.preventDefault());
    part("reload").addEventListener("click", () => {
      this.waiting = [];
      location.reload();
    });
  }

  /** @param {JournalEntry} entry */
  add(entry) {
    if (this.waiting.push(entry) === 1) this.sent = this.send();
  }

  async send() {
    while (this.waiting.length) {
      const entries = [...this.waiting];
      try {
        this.size = (await request("draft", { size: this.size, entries })).size;
        this.waiting.splice(0, entries.length);
        find("halted", HTMLDialogElement).close();
      } catch (error) {
        const isEdit = entries.some((entry) => !("saved" in entry));
        halt(isEdit ? `Your last change is not kept${isBehind(error) ? "" : " yet"}` : "Saved, but editing cannot go on", error);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    this.onIdle();
  }
}

/** Bar all editing. Reload drops what is waiting, so it is offered only where nothing else helps. @param {string} title @param {unknown} error */
export function halt(title, error) {
  const halted = find("halted", HTMLDialogElement);
  part("halted-title").textContent = title;
  part("halted-why").textContent = messageOf(error);
  part("reload").hidden = !isBehind(error);
  if (!halted.open) halted.showModal();
}
