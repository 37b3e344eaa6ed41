// The agreed shift plan. Its shifts and pauses begin and end by the clock, with no tap and no network.

function periodsOf({ plan }, kind, machine) {
  const scope = plan?.own.includes(machine) ? machine : null;
  return plan?.periods.filter((one) => one.kind === kind && one.machine === scope) ?? [];
}

// The planned shift or pause that is running for one machine, or with `null` for all.
export function plannedPeriod(picture, kind, machine, now) {
  return periodsOf(picture, kind, machine).find(({ start, end }) => start <= now && now < end);
}

export function nextShift(picture, now) {
  return periodsOf(picture, "shift", null).find(({ start }) => start > now);
}
