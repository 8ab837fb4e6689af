// What both overridden services do. It is little, so that the figure shows the cost of overriding itself.
import { ConflictException } from '@nestjs/common';

export const statistics = { reads: 0 };

export function tidyName(product: { name: string }): void {
  product.name = product.name.trim();
}

export function checkPriceChange(price: number, previous: number): void {
  if (price < previous / 2) throw new ConflictException('A price can at most be halved.');
}
