/** Orders, their lines, and the customers and products that those name. */
import { label, skewed, uniform } from "../data";
import type { Engines } from "../engines";
import { raceLoad, raceQueries } from "../race";

export async function joins(engines: Engines, rows: number): Promise<void> {
  const [lines, orders, customers, products] = [2, 8, 80, 50].map((share) => Math.floor(rows / share));
  await raceLoad(engines, [
    {
      table: "lines",
      rows: lines,
      columns: {
        sale: "i // 4",
        product: skewed(1, products),
        items: `1 + ${uniform(2, 9)}`,
        price: `${uniform(3, 1e5)} / 100`,
      },
    },
    {
      table: "orders",
      rows: orders,
      columns: {
        id: "i",
        customer: label("c-", uniform(4, customers)),
        day: `date '2023-01-01' + ${uniform(5, 900)}::int`,
      },
    },
    {
      table: "customers",
      rows: customers,
      columns: { code: label("c-", "i"), country: label("country ", uniform(6, 40)) },
    },
    { table: "products", rows: products, columns: { id: "i", kind: label("kind ", uniform(7, 200)) } },
  ]);
  const sold = "sum(items * price) as total";
  await raceQueries(engines, {
    "a small table": `select kind, ${sold} from lines join products on product = id group by kind`,
    "a filtered table": `select ${sold} from lines join products on product = id where kind = 'kind 7'`,
    "three tables, a text key": `select country, ${sold} from lines join orders on sale = id join customers on customer = code
      where day < date '2023-06-01' group by country`,
    "left join": "select code, count(id) as sales from customers left join orders on customer = code group by code",
    "not exists":
      "select count(*) as n from orders where not exists (select 1 from lines where sale = id and items = 9)",
    "above its group's mean": `select ${sold} from lines a where price > (select avg(price) from lines b where a.product = b.product)`,
  });
}
