// The limit: the same answers with no ORM and no validation.
import { Body, Controller, Get, NotFoundException, Param, Patch, Post, Query } from '@nestjs/common';
import { toPage } from '../page.js';
import { serve } from '../serve.js';
import { insert, selectOne, selectPage, update } from './queries.js';

function found<Row>(row: Row | undefined): Row {
  if (!row) throw new NotFoundException();
  return row;
}

@Controller('product')
class ProductController {
  @Get()
  async findAll(@Query() query: Record<string, string | undefined>) {
    const listing = {
      page: Number(query.page ?? 0),
      size: Number(query.size ?? 10),
      categoryId: query.categoryId === undefined ? undefined : Number(query.categoryId),
      sort: query.sort,
      withRelations: query.include !== undefined,
    };
    const [rows, total] = await selectPage(listing);
    return toPage(rows, total, listing);
  }

  @Get(':id')
  async findOne(@Param('id') id: string) {
    return found(await selectOne(Number(id)));
  }

  @Post()
  create(@Body() body: object) {
    return insert(body);
  }

  @Patch(':id')
  async update(@Param('id') id: string, @Body() body: object) {
    return found(await update(Number(id), body));
  }
}

await serve({ controllers: [ProductController] });
