// Which machines get a tile. A few machines all do; a plant shows what stands, one area, or what a search finds.

const FEW_MACHINES = 12;
export const TILES_AT_ONCE = 24;

export const isPlant = (picture) => picture?.machines.length > FEW_MACHINES;

export function areasOf(picture) {
  const named = new Set(picture.machines.map(({ area }) => area).filter(Boolean));
  return [...named].sort((first, second) => first.localeCompare(second, undefined, { numeric: true }));
}

// The area that was chosen on this device: "" for the whole plant, undefined while that has to be asked.
export function chosenArea(picture, kept) {
  const areas = areasOf(picture);
  if (areas.length === 0 || kept.area === "") return "";
  return areas.includes(kept.area) ? kept.area : undefined;
}

// Case, accents, punctuation and leading zeros do not matter, so that "cv 7" finds "CV-007".
function wordsOf(text) {
  const plain = text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/\p{L}+|\d+/gu)?.map((word) => word.replace(/^0+(?=\d)/, "")) ?? [];
}

// Those that have each word as a whole come before those that have only a part of one.
function found(machines, search) {
  const wanted = wordsOf(search);
  const named = machines.map((machine) => [machine, wordsOf(`${machine.number} ${machine.area ?? ""}`)]);
  const matches = named.filter(([, words]) => wanted.every((one) => words.some((word) => word.includes(one))));
  const rank = ([machine, words]) => (wordsOf(machine.number).join() === wanted.join() ? 0 : 1) + (wanted.every((one) => words.includes(one)) ? 0 : 1);
  return matches.sort((first, second) => rank(first) - rank(second)).map(([machine]) => machine);
}

// Returns the `machines` to draw in their order, how many are left `out` for lack of room, and how many are `down`,
// and whether the search `isUnknown`. No machine that is down is ever left out.
export function chooseMachines(picture, { area, search = "", limit = TILES_AT_ONCE }) {
  const stopped = new Set(picture.incidents.filter(({ d }) => d === null).map(({ machine }) => machine));
  const stands = ({ id }) => stopped.has(id);
  const isOurs = (machine) => area === "" || (area !== undefined && machine.area === area);
  const down = picture.machines.filter(stands);
  const running = picture.machines.filter((machine) => !stands(machine));
  if (!isPlant(picture)) return { machines: [...down, ...running], out: 0, down: down.length };
  down.sort((first, second) => isOurs(second) - isOurs(first));
  const isSearch = search.trim() !== "";
  const offered = isSearch ? found(picture.machines, search) : running.filter(isOurs);
  const shown = offered.slice(0, limit);
  const machines = [...new Set(isSearch ? [...shown, ...down] : [...down, ...shown])];
  return { machines, out: offered.filter((machine) => !machines.includes(machine)).length, down: down.length, isUnknown: isSearch && !offered.length };
}
