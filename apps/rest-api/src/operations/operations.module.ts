import { Module } from '@nestjs/common';
import { Counts } from '#libs/storage';
import { API_PARTS, type ApiParts } from '../parts.js';
import { StatsController } from './stats.controller.js';

@Module({
  controllers: [StatsController],
  providers: [
    {
      provide: Counts,
      inject: [API_PARTS],
      useFactory: ({ database }: ApiParts) => new Counts(database),
    },
  ],
})
export class OperationsModule {}
