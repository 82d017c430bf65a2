// `perpguard/alerts`. Public: add to it, but never rename or remove.
export { AlertError, type Alert, type Heartbeat, type TradeAlert } from '../alerts/alert.ts';
export { readAlert, readMessage, type Message } from '../alerts/read.ts';
