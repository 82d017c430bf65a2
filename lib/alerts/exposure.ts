import type { Instruction } from '../domain/signal.ts';

/** Whether it can open or grow a position. Most that can may also close or shrink one. */
export function mayOpen(instruction: Instruction): boolean {
  switch (instruction.kind) {
    case 'enter':
    case 'add':
    case 'reverse':
      return true;
    case 'position':
      return instruction.side !== 'flat';
    case 'order':
      return instruction.effect !== 'reduce' && instruction.effect !== 'trim';
    case 'close':
    case 'protect':
    case 'cancel':
      return false;
  }
}
