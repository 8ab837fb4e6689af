import { Body, Controller, Get, Param, ParseIntPipe, Patch, Post, Query } from '@nestjs/common';
import { toPage } from '../page.js';
import { CreateProductDto, UpdateProductDto } from '../product.dto.js';
import { serveProducts } from './app.js';
import { ListDto } from './list.dto.js';
import { ProductService } from './product.service.js';
import { toDetailResult, toResult } from './results.js';

@Controller()
class ResultController {
  constructor(private readonly service: ProductService) {}

  @Get('product')
  async findAll(@Query() query: ListDto) {
    const [products, total] = await this.service.findAll(query);
    return toPage(products.map(toResult), total, query);
  }

  @Get('product-detail')
  async findDetails(@Query() query: ListDto) {
    const [products, total] = await this.service.findAll({ ...query, include: 'category,reviews' });
    return toPage(products.map(toDetailResult), total, query);
  }

  @Get('product/:id')
  async findOne(@Param('id', ParseIntPipe) id: number) {
    return toResult(await this.service.findOne(id));
  }

  @Post('product')
  async create(@Body() dto: CreateProductDto) {
    return toResult(await this.service.create(dto));
  }

  @Patch('product/:id')
  async update(@Param('id', ParseIntPipe) id: number, @Body() dto: UpdateProductDto) {
    return toResult(await this.service.update(await this.service.findOne(id), dto));
  }
}

await serveProducts(ResultController, [ProductService]);
