CREATE SCHEMA IF NOT EXISTS edge;
CREATE OR REPLACE TABLE edge.samples (
  id INT, s STRING, num STRING, stamp STRING, doc STRING, i INT, big BIGINT, money DECIMAL(10,2), rate DECIMAL(5,5),
  x DOUBLE, d DATE, t TIMESTAMP, flag BOOLEAN, grp STRING
);
INSERT INTO edge.samples VALUES
  (1, 'straße der 9. mai', '\t12 ', '2025-3-9 2:30:00', '{"k":"a\\"b","n":1.50,"o":{"p":[1, null]}}', 3, 4102444800, 10.05, 0.12345, 1.005, DATE'2024-02-29', TIMESTAMP'2025-03-09 02:30:00', true, 'p'),
  (2, '\u00a0 Pad_ded% ', '-2.50', '2025-11-02T01:30:00.1234567+05:30', '{"k":true,"n":1e3}', -8, -1, -0.50, -0.00005, -2.5E-4, DATE'2025-01-31', TIMESTAMP'2025-11-02 01:30:00.25', false, 'p'),
  (3, '', '1e2', '2025-02-30', '{"k":null}', 0, 0, 0, 0, 0, DATE'1969-12-31', TIMESTAMP'1969-12-31 23:59:58.75', NULL, 'q'),
  (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (5, 'a.b..c😀e\u0301', 'Infinity', '2025', 'plain', 2147483647, 9223372036854775807, 99999999.99, 0.99999, 1.25E21, DATE'9999-12-31', TIMESTAMP'2024-12-31 12:00:00', true, 'q'),
  (6, 'MIXED case-Words', '', '2025-06-01 later', '[]', 45, 86399, 2.50, 0.5, 100, DATE'2025-03-31', TIMESTAMP'2025-02-28 00:00:01', false, 'q');
