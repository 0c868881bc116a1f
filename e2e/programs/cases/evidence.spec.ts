import { expect, test } from 'datatest';

test('a test that never used db', ({ mock }) => expect(mock.fn()).toHaveBeenCalled());

test('a missing table', ({ db }) => expect(db.table('nowhere')).toEqualTable([{ n: 1 }]));

test('some of a table', ({ db }) => expect(db.table('t').select('n').where('n > 1')).toBeEmpty());
