import type { AlertFormat } from './format.ts';
import { NATIVE } from './native.ts';
import { OCTOBOT } from './octobot.ts';
import { OKX } from './okx.ts';
import { THREE_COMMAS_DCA } from './three-commas-dca.ts';
import { THREE_COMMAS } from './three-commas.ts';
import { TRADERSPOST } from './traderspost.ts';

/** The first that recognises an alert reads it, so the least particular comes last. */
export const FORMATS: readonly AlertFormat[] = [
  THREE_COMMAS,
  THREE_COMMAS_DCA,
  OKX,
  TRADERSPOST,
  OCTOBOT,
  NATIVE,
];
