SELECT id, s, s2, num, stamp, doc, i, n, big, CAST(money AS DECIMAL(10,2)) AS money, CAST(rate AS DECIMAL(6,5)) AS rate,
  x, d, t, flag, words, ints, pairs, grp
FROM VALUES
  (1, 'straße der 9. mai', 'a', '\t12 ', '2025-3-9 2:30:00', '{"k":"a\\"b","n":1.50,"o":{"p":[1, null]}}', 3, 7, 4102444800, 10.05, 0.12345,
    1.005D, DATE'2024-02-29', TIMESTAMP'2025-03-09 02:30:00', true, array('b', 'a', 'b'), array(3, 1, 2), map('a', 1, 'b', NULL), 'p'),
  (2, '\u00a0 Pad_ded% ', ' ', '-2.50', '2025-11-02T01:30:00.1234567+05:30', '{"k":true,"n":1e3}', -2, -8, -1, -0.50, -0.00005,
    -2.5E-4, DATE'2025-01-31', TIMESTAMP'2025-11-02 01:30:00.25', false, array('', NULL), array(NULL, 0, NULL), map('', 0), 'p'),
  (3, '', '', '1e2', '2025-02-30', '{"k":null}', 0, 0, 0, 0, 0,
    0D, DATE'1969-12-31', TIMESTAMP'1969-12-31 23:59:58.75', NULL, array(), array(), map(), 'q'),
  (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (5, 'a.b..c😀e\u0301', '😀', 'Infinity', '2025', 'plain', 40, 2147483647, 9223372036854775807, 99999999.99, 0.99999,
    1.25E21, DATE'9999-12-31', TIMESTAMP'2024-12-31 12:00:00', true, array('😀', 'é', '\uFFFD', 'Z'), array(2147483647, -1), map('😀', -1), 'q'),
  (6, 'MIXED case-Words', 'case', '', '2025-06-01 later', '[]', 1, 45, 86399, 2.50, 0.5,
    2.5D, DATE'2025-03-31', TIMESTAMP'2025-02-28 00:00:01', false, array('a'), array(1, 1), map('b', 2, 'a', 1), 'q'),
  (7, 'O\'Hara, "Pat"\\\n', ',', '+007', '02/29/2024', '{"k":"x","k":"y","n":-0,"o":{"p":[]}} ', -40, -2147483648, -9223372036854775808, -1234567.45, -1.5,
    double('NaN'), DATE'0001-01-01', TIMESTAMP'1582-10-10 12:00:00', true, array('a,b', ' '), array(-2147483648), map('k', 7), 'r'),
  (8, 'aaa,a:1,b:2', 'aa', '79927398713', '2025-01-05', '[1, "two", {"k": 3},]', 2, 12, 255, 0.05, 1,
    -0.5D, DATE'2021-01-03', TIMESTAMP'1999-12-31 23:59:59.999999', NULL, NULL, array(5, 4, 3, 2, 1), NULL, 'r'),
  (9, 'Ashcraft 42', NULL, '.5', '2025-01-05 23:59:60', '{"k":"é\\u0041\\n","n":12345678901234567890,"d":"2025-01-02"}', -1, NULL, 1700000000, 1234.55, NULL,
    double('-Infinity'), DATE'2024-12-30', TIMESTAMP'2050-07-01 00:00:00', false, array(NULL), NULL, map('a', NULL), NULL),
  (10, NULL, 'b', 'true', ' 2025-01-05T10:20:30Z', '{"k":7,"n":2,"o":{"p":[3,4]},"d":null}', NULL, 1, NULL, NULL, 0.33333,
    1234567.891D, NULL, TIMESTAMP'2006-04-02 07:00:00', true, array('x', 'y'), array(0), map('z', 26), 'p')
  AS edges(id, s, s2, num, stamp, doc, i, n, big, money, rate, x, d, t, flag, words, ints, pairs, grp)
