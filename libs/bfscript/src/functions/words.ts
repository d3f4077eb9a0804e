// What invented people and places are made of. Some hold an apostrophe, as real data does.
const words = (text: string): string[] =>
  text
    .trim()
    .split(/\s+/)
    .map((word) => word.replaceAll('_', ' '));

export const FIRST_NAMES = words(`
  Aaron Ada Aisha Alan Alice Amara Anders Anna Arjun Beatriz Ben Bianca Boris Carla Carlos Chen Chloe Clara
  Daniel Daria David Diego Elena Eli Emma Erik Farah Felix Fiona Gabriel Grace Hana Hassan Henry Ian Ines
  Ingrid Isaac Ivan Jack Jana Jonas Julia Kai Karin Kenji Lara Leo Lina Lucas Maya Mei Miguel Nadia Nina Noah
  Olga Omar Oscar Paula Pedro Priya Quinn Rafael Rosa Ruth Samir Sara Simon Sofia Tariq Tessa Theo Uma Vera
  Victor Wei Xenia Yuki Zoe`);

export const LAST_NAMES = words(`
  Abbott Adeyemi Alvarez Andersen Bailey Banerjee Becker Bianchi Brooks Campbell Castro Cohen Costa D'Angelo
  Dahl Diaz Dubois Edwards Eriksson Farrell Fischer Fontaine Garcia Gupta Haddad Hansen Hayes Horvat Ibrahim
  Ito Jensen Jones Kaplan Keller Khan Kim Kowalski Larsen Lee Lindgren Lopez Marsh Mendes Meyer Moreau Murphy
  Nakamura Nguyen Novak O'Brien O'Neill Okafor Olsen Park Patel Petrov Quintero Ramos Reed Rossi Santos Sato
  Schmidt Shaw Silva Singh Tanaka Taylor Torres Underwood Vargas Vogel Walsh Wang Weber Xu Yilmaz Young Zhang
  Zimmer`);

export const PLACE_STARTS = words(`
  Alder Ash Bay Birch Bright Cedar Clay Clear Deer East Elm Fair Fern Fox Glen Green Hazel High Iron Lake
  Maple Mill North Oak Pine Red River Rock Rose Silver South Spring Stone West Willow Winter`);

export const PLACE_ENDS = words(
  'bridge brook burg bury crest dale field ford gate haven mont port ridge side ton vale view wick wood',
);
export const STREET_KINDS = words('Street Avenue Road Lane Drive Court Way Place Boulevard Terrace');
export const TRADES = words(
  'Analytics Bakeries Freight Foods Glassworks Instruments Logistics Media Metals Optics Paper Software Textiles Tools',
);
export const COMPANY_FORMS = words('Inc. Ltd LLC Group Co.');
export const MAIL_DOMAINS = words('example.com example.net example.org');

export const STATES = words(`
  AK AL AR AZ CA CO CT DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS MT NC ND NE NH NJ NM NV NY OH OK
  OR PA RI SC SD TN TX UT VA VT WA WI WV WY`);

export const COUNTRIES = words(`
  Argentina Australia Austria Belgium Brazil Canada Chile China Colombia Denmark Egypt Finland France Germany
  Ghana Greece India Indonesia Ireland Italy Japan Kenya Mexico Morocco Netherlands New_Zealand Nigeria Norway
  Peru Poland Portugal Singapore South_Africa South_Korea Spain Sweden Switzerland Thailand United_Kingdom
  United_States Vietnam`);
