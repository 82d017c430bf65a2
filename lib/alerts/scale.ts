import type { Decimal } from '../domain/decimal.ts';
import type { Level } from '../domain/protection.ts';
import type { Instruction } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';
import type { TradeAlert } from './alert.ts';

/**
 * Restates an alert from a chart whose one unit is `scale` coins: 2 at 0.01 on 1000PEPE is 2000 at
 * 0.00001 on PEPE. Amounts of money, percentages and the venue's own contracts stay as they are.
 */
export function scaleAlert(alert: TradeAlert, scale: Decimal): TradeAlert {
  const level = (at: Level): Level => {
    if ('price' in at) return { price: at.price.div(scale) };
    return 'distance' in at ? { distance: at.distance.div(scale) } : at;
  };
  const { stopLoss, takeProfit } = alert.protection;
  return {
    ...alert,
    instruction: scaleInstruction(alert.instruction, scale),
    price: alert.price?.div(scale),
    limitPrice: alert.limitPrice?.div(scale),
    protection: {
      ...alert.protection,
      ...(typeof stopLoss === 'object' && { stopLoss: level(stopLoss) }),
      ...(takeProfit && {
        takeProfit: takeProfit.map((step) => ({ ...step, at: level(step.at) })),
      }),
    },
  };
}

function scaleInstruction(instruction: Instruction, scale: Decimal): Instruction {
  const scaled = <Sized extends { size?: Size }>(it: Sized): Sized =>
    it.size?.unit === 'coins'
      ? { ...it, size: { unit: 'coins', amount: it.size.amount.times(scale) } }
      : it;
  switch (instruction.kind) {
    case 'position':
      return {
        ...scaled(instruction),
        previous: instruction.previous && scaled(instruction.previous),
      };
    case 'enter':
    case 'add':
    case 'reverse':
    case 'order':
    case 'close':
      return scaled(instruction);
    case 'protect':
    case 'cancel':
      return instruction;
  }
}
