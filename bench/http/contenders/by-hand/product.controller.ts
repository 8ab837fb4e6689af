import { Body, Controller, Get, Param, ParseIntPipe, Patch, Post, Query } from '@nestjs/common';
import { toPage } from '../page.js';
import { CreateProductDto, UpdateProductDto } from '../product.dto.js';
import { ListDto } from './list.dto.js';
import { ProductService } from './product.service.js';

@Controller('product')
export class ProductController {
  constructor(private readonly service: ProductService) {}

  @Get()
  async findAll(@Query() query: ListDto) {
    const [products, total] = await this.service.findAll(query);
    return toPage(products, total, query);
  }

  @Get(':id')
  findOne(@Param('id', ParseIntPipe) id: number) {
    return this.service.findOne(id);
  }

  @Post()
  create(@Body() dto: CreateProductDto) {
    return this.service.create(dto);
  }

  @Patch(':id')
  async update(@Param('id', ParseIntPipe) id: number, @Body() dto: UpdateProductDto) {
    return this.service.update(await this.service.findOne(id), dto);
  }
}
