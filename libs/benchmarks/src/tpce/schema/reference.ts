// What the other tables look things up in.
import { FLAG, ID, PERCENT, STATUS, type Tables, TRADE_TYPE, text, VALUE, WHOLE } from './columns.js';

export const REFERENCE_TABLES = {
  status_type: {
    columns: { st_id: STATUS, st_name: text(10) },
    primaryKey: ['st_id'],
  },
  trade_type: {
    columns: { tt_id: TRADE_TYPE, tt_name: text(12), tt_is_sell: FLAG, tt_is_mrkt: FLAG },
    primaryKey: ['tt_id'],
    constraints: ['tt_is_sell IN (0, 1)', 'tt_is_mrkt IN (0, 1)'],
  },
  taxrate: {
    columns: { tx_id: text(4), tx_name: text(50), tx_rate: { decimal: [6, 5] } },
    primaryKey: ['tx_id'],
    constraints: ['tx_rate >= 0'],
  },
  zip_code: {
    columns: { zc_code: text(12), zc_town: text(80), zc_div: text(80) },
    primaryKey: ['zc_code'],
  },
  address: {
    columns: { ad_id: ID, ad_line1: text(80), ad_line2: text(80), ad_zc_code: text(12), ad_ctry: text(80) },
    nullable: ['ad_line1', 'ad_line2', 'ad_ctry'],
    primaryKey: ['ad_id'],
    references: { zip_code: ['ad_zc_code'] },
  },
  exchange: {
    columns: {
      ex_id: text(6),
      ex_name: text(100),
      ex_num_symb: WHOLE,
      ex_open: WHOLE,
      ex_close: WHOLE,
      ex_desc: text(150),
      ex_ad_id: ID,
    },
    nullable: ['ex_desc'],
    primaryKey: ['ex_id'],
    references: { address: ['ex_ad_id'] },
  },
  sector: {
    columns: { sc_id: text(2), sc_name: text(30) },
    primaryKey: ['sc_id'],
  },
  industry: {
    columns: { in_id: text(2), in_name: text(50), in_sc_id: text(2) },
    primaryKey: ['in_id'],
    references: { sector: ['in_sc_id'] },
  },
  charge: {
    columns: { ch_tt_id: TRADE_TYPE, ch_c_tier: WHOLE, ch_chrg: VALUE },
    nullable: ['ch_chrg'],
    primaryKey: ['ch_tt_id', 'ch_c_tier'],
    references: { trade_type: ['ch_tt_id'] },
    constraints: ['ch_c_tier IN (1, 2, 3)', 'ch_chrg >= 0'],
  },
  commission_rate: {
    columns: {
      cr_c_tier: WHOLE,
      cr_tt_id: TRADE_TYPE,
      cr_ex_id: text(6),
      cr_from_qty: WHOLE,
      cr_to_qty: WHOLE,
      cr_rate: PERCENT,
    },
    primaryKey: ['cr_c_tier', 'cr_tt_id', 'cr_ex_id', 'cr_from_qty'],
    references: { trade_type: ['cr_tt_id'], exchange: ['cr_ex_id'] },
    constraints: ['cr_c_tier IN (1, 2, 3)', 'cr_from_qty >= 0', 'cr_to_qty > cr_from_qty', 'cr_rate >= 0'],
  },
} satisfies Tables;
