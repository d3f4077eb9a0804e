// The specification's three consistency conditions.
import type { DataSet } from '@benchyard/contracts';
import type { Dialect } from '@benchyard/drivers';
import { noneFail, unbalanced } from '../conditions.js';
import type { Check } from '../contract.js';

const COMPLETED = "trade, customer_account WHERE ca_id = t_ca_id AND t_st_id = 'CMPT'";

export function checks(_dataSet: DataSet, _dialect: Dialect): Check[] {
  return [
    noneFail(
      "1. A broker's count is that of its completed trades",
      'broker',
      'broker',
      unbalanced(['broker', ['b_id'], '-b_num_trades'], [COMPLETED, ['ca_b_id'], '1']),
    ),
    noneFail(
      "2. A broker's total is the commission of those trades",
      'broker',
      'broker',
      unbalanced(['broker', ['b_id'], '-b_comm_total'], [COMPLETED, ['ca_b_id'], 't_comm']),
    ),
    noneFail(
      '3. A summary is the sum of its holdings',
      'position',
      'account',
      unbalanced(
        ['holding_summary', ['hs_ca_id', 'hs_s_symb'], '-hs_qty'],
        ['holding', ['h_ca_id', 'h_s_symb'], 'h_qty'],
      ),
    ),
  ];
}
