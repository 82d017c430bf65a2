import { FORMAT } from '../../lib/store/format.ts';

const MAX_ITEM_BYTES = 400 * 1024;
/** The real table stores an id of this length with each write. */
const WRITE_ID = 'x'.repeat(36);

/** As DynamoDB counts: each attribute's name and value, with two digits of a number to a byte. */
function bytesOf(item) {
  const ofValue = (value) =>
    typeof value === 'string' ? Buffer.byteLength(value) : 1 + Math.ceil(`${value}`.length / 2);
  return Object.entries({ ...item, writeId: WRITE_ID })
    .filter(([, value]) => value !== undefined)
    .reduce((total, [name, value]) => total + name.length + ofValue(value), 0);
}

/** `Table` in memory, for the simulation. test/store/table.test.ts holds it to DynamoDB's behaviour. */
export function memoryTable() {
  const partitions = new Map();
  return {
    get: async ({ pk, sk }) => partitions.get(pk)?.get(sk),

    async put(item, expectedVersion) {
      if (bytesOf(item) > MAX_ITEM_BYTES) {
        throw new Error('Item size has exceeded the maximum allowed size');
      }
      const items = partitions.get(item.pk) ?? new Map();
      const stored = items.get(item.sk);
      if (stored?.format > item.format) return false;
      if (expectedVersion !== undefined && (stored?.version ?? 0) !== expectedVersion) return false;
      partitions.set(item.pk, items.set(item.sk, item));
      return true;
    },

    async delete({ pk, sk }) {
      const items = partitions.get(pk);
      if (items?.get(sk)?.format <= FORMAT) items.delete(sk);
    },

    async query(pk, { newestFirst = false, startAfter, limit } = {}) {
      const items = [...(partitions.get(pk)?.values() ?? [])];
      const order = newestFirst ? -1 : 1;
      const isAfter = (sk, other) => (sk > other ? order : -order) > 0 && sk !== other;
      return items
        .filter(({ sk }) => startAfter === undefined || isAfter(sk, startAfter))
        .sort((a, b) => (isAfter(a.sk, b.sk) ? 1 : -1))
        .slice(0, limit);
    },
  };
}
