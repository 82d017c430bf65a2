// One item for the whole bot, of a fixed size.
import { addTurnedAway, turnedAwaySchema, type TurnedAway } from '../domain/turned-away.ts';
import { encode, tryDecode } from './format.ts';
import { keys } from './keys.ts';
import type { Item, Table } from './table.ts';

export interface TurnedAwayCount {
  readTurnedAway(): Promise<TurnedAway | undefined>;
  /** False if another writer came in between. */
  countTurnedAway(more: TurnedAway): Promise<boolean>;
}

/** It only informs, so an item that cannot be read counts as none. */
function countIn(item: Item | undefined): TurnedAway | undefined {
  const count = item && tryDecode(item, turnedAwaySchema);
  return count instanceof Error ? undefined : count;
}

export function turnedAwayCount(table: Table): TurnedAwayCount {
  return {
    readTurnedAway: async () => countIn(await table.get(keys.turnedAway())),

    async countTurnedAway(more) {
      const item = await table.get(keys.turnedAway());
      const version = item?.version ?? 0;
      const sum = addTurnedAway(countIn(item), more);
      return table.put(encode(keys.turnedAway(), sum, { version: version + 1 }), version);
    },
  };
}
