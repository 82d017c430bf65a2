// `perpguard/venues`. Public: add to it, but never rename or remove.
export type { Capabilities } from '../domain/capabilities.ts';
export { systemClock, type Clock } from '../domain/clock.ts';
export type { Command, Outcome } from '../domain/command.ts';
export { decimal, type Decimal } from '../domain/decimal.ts';
export type { Instrument } from '../domain/market.ts';
export { contracts, type Contracts } from '../domain/quantity.ts';
export type { Fill, Order, Position, Quote, Trigger, Wallet } from '../domain/readings.ts';
export type { Credentials } from '../domain/secrets.ts';
export type { VenueName } from '../venues/catalog.ts';
export { connectVenue } from '../venues/connect.ts';
export {
  VenueError,
  type OnTrouble,
  type Venue,
  type VenueOptions,
  type WriteRequest,
} from '../venues/venue.ts';
