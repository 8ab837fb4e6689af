import { PartialType } from '@nestjs/swagger';
import { Expose, Transform, Type } from 'class-transformer';
import { IsObject, IsOptional, IsString, ValidateNested } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid } from '../../support/assertions.js';

class NoteDto {
  @IsString() @Transform(({ value }) => String(value).trim(), { toClassOnly: true }) text!: string;
}

class CartForm {
  @IsOptional() @ValidateNested() @Type(() => NoteDto) items!: NoteDto[] | null;
  @IsOptional() @ValidateNested() @Type(() => NoteDto) wishes!: NoteDto[] | null;
  @IsOptional() @ValidateNested() @Type(() => NoteDto) notes!: NoteDto[] | null;
  @IsOptional() @IsObject() @Type(() => NoteDto) gift!: NoteDto | null;
  @IsOptional() @Type(() => Number) sizes!: number[] | null;
}

class CartResult {
  @Expose() @Type(() => NoteDto) items!: NoteDto[] | null;
  @Expose() @Type(() => NoteDto) wishes!: NoteDto[] | null;
  @Expose() @Type(() => NoteDto) notes!: NoteDto[] | null;
  @Expose() gift!: object | null;
  @Expose() sizes!: number[] | null;
}

@Entity()
@RestResource({ inputType: CartForm, update: { inputType: PartialType(CartForm) }, resultType: CartResult })
class Cart {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => CartItem, (item) => item.cart, { cascade: true }) items!: CartItem[];
  @Column('simple-json', { nullable: true }) wishes?: object[];
  @Column('simple-json', { nullable: true }) notes!: object[] | null;
  @Column('simple-json', { nullable: true }) gift!: object | null;
  @Column('simple-json', { nullable: true }) sizes!: number[] | null;
}

@Entity()
class CartItem {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @Column({ default: 9 }) cost!: number;
  @ManyToOne(() => Cart, (cart) => cart.items) cart!: object;
}

describeApp('@Type() on a field that may be null', { entities: [Cart, CartItem] }, (app) => {
  const cartOf = (text: string) => ({ items: [{ text }], wishes: [{ text }], notes: [{ text }], gift: { text } });

  it('takes and shows a list', async () => {
    const [sent, changed] = [{ ...cartOf(' a '), sizes: ['1'] }, cartOf(' b ')];
    await app.http
      .post('/cart')
      .send(sent)
      .expect(201, { ...cartOf('a'), sizes: [1] });
    await app.http
      .patch('/cart/1')
      .send(changed)
      .expect(200, { ...cartOf('b'), sizes: [1] });
  });

  it('checks what is in it', async () => {
    const sent = { items: [{ text: 'a', cost: 1 }], wishes: { text: 'a' }, notes: [{}], gift: [], sizes: ['x'] };
    expectInvalid(await app.http.post('/cart').send(sent), {
      gift: /./,
      'items.0.cost': /./,
      'notes.0.text': /./,
      sizes: /./,
      wishes: /./,
    });
  });

  it('warns only where neither class tells whether it is one', () => {
    const ids = app.logs.warn.flatMap((line) => /\[list-unknown:(\S+)\]$/.exec(line)?.[1] ?? []);
    expect(ids.toSorted()).toEqual(['CartForm.notes', 'CartResult.notes', 'PartialCartForm.notes']);
  });
});
