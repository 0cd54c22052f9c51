#pragma once

class GridData;

void exchange_single_acc(const GridData& grid, double* values);
