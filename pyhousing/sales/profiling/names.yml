# What a column's name suggests. It is only a hint: content has the last word wherever it can speak.
#
# A name is split into words at spaces, signs, capitals and digits. A word that is listed nowhere here is split further
# if listed words spell it, as in `saleprice`. Case and accents do not count.
#
#   price            the whole word, or its plural in -s
#   kauf-  -pris     a word that begins, or ends, so. -preis- is either. For stems, and languages that make compounds
#   list price       these words in a row, with or without the space
#   sale|deed id     `sale id` or `deed id`
#   =lot             the whole name, and no plural
#   成交             in Chinese, Japanese, Korean and Thai, which have no spaces: anywhere in a word
#   $                any currency sign
#   ASKING           every entry of that role
sale: [
  sale, resale, sold, selling, transact-, transfer-, purchas-, close, closed, closing, contract, deed, deal, dealing, trade,
  traded, final, paid, instance, tran, txn, mutation, vente, -kauf-, -koop-, vend-, venta, compra-, transac-, transak-, transaz-,
  -salg-, kjop-, kjøp-, kob-, køb-, såld, slut-, kaup-, myynti-, sprzeda-, prodej-, darijum-, pogodb-, satis, jual, сделк-,
  продаж-, договор-, πωλησ-, -עסקה, -מכירה, -بيع, -صفقة, 成交, 交易, 签约, 取引, 계약, 거래, ขาย]
date: [
  date, dated, dt, time, datetime, timestamp, sold|closed|signed|recorded|registered|created|updated|listed on|at, =day,
  sale|deal|contract day, period, quarter, -datum-, -dato, -datoen, data, fecha, -paiva-, -pvm, tarih-, tanggal, ngay, дата, период,
  ημερομ-, תאריך, تاريخ, วันที่, 日期, 时间, 時間, 時期, 年月, 년월, 일자, 계약일, 거래일]
other_date: [
  list, listed, listing, built, build, constr-, updat-, creat-, modif-, edit, edited, scrap-, crawl-, load, loaded, upload-,
  download-, export-, extract-, import, imported, processed, processing, snapshot, publi-, EARLIER, birth,
  expir-, cancel-, renov-, remod-, lease, start, hangout, 挂牌, 建筑, 建築, 完成, 취소, 해제, 건축, 등기]
recorded: [record, recorded, recording, reg, regist-, filed, filing, settlement, 접수, 登記, 登记]
year: [-year-, yr, yyyy, annee, -jahr, -jaar, ano, anno, rok, ar, -vuosi, yil, год-, 年, 년, 연도]
month: [month, mo, mth, mois, -monat, -maand, mes, mese, miesiac, -maned, -manad, месяц, 月, 월]
day: [day, jour, tag, dag, dia, giorno, день, 日, 일]
quarter: [
  quart-, qtr, trimest-, kwart-, kvart-, -neljann-, -negyed-, ceyrek, ctvrtl-, triwulan, τριμην-, רבעון, ไตรมาส, квартал, кварт,
  四半期, 季, 분기]
price: [
  -price-, consideration, -preis-, prix, precio, preco, prezzo, -prijs-, pris, -pris, prisantydning, -hinta, cena, ceny, vetelar,
  pret, fiyat-, harga, gia, bedel-, -koopsom, kobesum, købesum, kjøpesum, kopeskilling, kaupverð, цена, цены,
  τιμη, -מחיר, -سعر, ราคา, 价, 價, 価格, 가격, 금액, 물건금]
amount: [
  -amount, amt, cost, -value, val, valeur, valor, valore, -wert, -waarde, -bedrag, -betrag, importe, montant, sum, summa, summe, kwota,
  wartosc, сумм-, стоимост-, שווי, -قيمة, 额, 額, $, usd, eur, euro, gbp, chf, kr, sek, nok, dkk, pln, czk, aed]
total: [total, totale, gesamt-, 总, 總, 総, 총]
# A price that is not the one paid.
other_price: [
  ASKING, APPRAISAL, EARLIER, orig, original, old, tax, taxes, fee, duty, loan, mortgage, financ-, rent,
  rental, RATIO, chang-, count, num, number, index, avg, average, median, net, nett, land, parking, deposit,
  band, range, not, filter, vat, pvn, kredi-, hypot-, ipotec-, calculo, 車位, 车位, 均价]
ratio: [ratio, "%", percent-, pct, yield]
# Of a sale before this one.
earlier: [
  prev, previous, last, prior, former, precedent-, anterior, vorig-, vorherig-, forrige, tidigare, foregaende, poprzedn-, предыдущ-,
  上次, 前次, 前回, 직전, 이전]
asking: [
  list, listed, listing, ask, asked, asking, offer, offered, hangout, guide, angebot-, vraag-, ilan, ofert-, offre, richiest-,
  -pyynti-, iranyar, nabid-, utrop-, utgang-, udbud-, prisantydning, объявл-, предлож-, 挂牌, 报价, 호가]
appraisal: [
  assess-, assd, asd, asmt, apprais-, appr, estim-, valuation, taxable, rateable,
  market|mkt|just|tax|capital|land|improvement|building|bldg value|val, fair market, fmv, venal, woz, catastr-, cadastral, kadastr-,
  verkehrswert, einheitswert, taxering-, -vurdering, -takst, avaluo, tasacion, fasteignamat, кадастр-, 评估, 評価, 評估, 公告現值, 공시]
# Once the price is known, these too suggest an appraisal.
roll_value: [APPRAISAL, total value|val, av, jv, sev, emv]
# The two parts of an appraisal.
land_part: [land, lnd, terrain, terreno, suelo, 土地, 토지]
building_part: [building, bldg, improvement, impr, imp, structure, 建物, 건물]
# Amounts that keep in proportion to a home's value, and are something else even if they are estimated or assessed.
not_a_value: [
  ASKING, RATIO, PER_AREA, loan, mortgage, hypot-, ipotec-, rent, rental, fee, duty, exempt-, insur-, income, avg, average, median]
# Beside a word for money, these make it a rate.
per_area: [
  per, unit price, m2, ft2, sqm, psf, psm, ppsf, ppsm, ppsqm, ppsqft, sq ft|m|feet|foot, sf, square, qm, mq, kvm, -kvadrat-,
  / m|ft|foot|meter|metre|area|acre|unit, 单价, 單價, 単価, 单位, 평당, / 平|坪|평, кв м, м2]
size: [
  -area, -size, square, sq ft|m|feet|foot, sf, sfla, gla, m2, ft2, qm, mq, kvm, meter, metre, surface, superfic-, -flache-,
  -oppervlak-, -areal-, boarea, boyta, bra, pinta-, powierzch-, pow, plocha, platiba, povrsina, alapterulet, metrekare, luas, dien tich,
  площад-, εμβαδ-, שטח, -مساحة, พื้นที่, 面积, 面積, 면적]
living: [
  floor, liv, living, livable, liveable, sfla, gla, built, building, bldg, gross, tot, total, finish, finished, fin, heated, usable,
  saleable, habit-, bati, wohn-, woon-, boarea, constru-, util, utile, uzyt-, dzivokl-, общ-, жил-, 建筑, 建物, 延床, 전용, 건물]
plot: [
  lot, land, plot, terrain, terreno, grund-, perceel-, gruntu, zemes, tomt-, acre, acreage, garden, garage, parking, bsmt, basement,
  porch, pool, deck, balcon-, carrez, участ-, 土地, 車位, 陽台, 附屬, 토지, 대지]
built: [
  built, constr-, yr|year blt|build, build year, commence-, complet-, baujahr, bouwjaar, bygg-, budow-, -ekspluat-, постро-,
  建筑年, 建成, 建築, 竣工, 건축, 준공]
age: [=age, =building|house|eff|effective age, alter, edad, antiguedad, 房龄, 屋齡, 築年数]
feature: [
  STOREY, -room-, bed, -bath-, storey, story, stories, floor, level, grade, piece, -zimmer-, distanc-, dist, lot size|area|sf, land size|area, 楼层, 층]
# The floor that a flat is on.
storey: [
  =floor, =flr, floor no|num|number|nbr|level|range, unit|flat|apartment|apt floor, =storey, =story, storey|story range|no|number,
  =level, etage, stockwerk, verdieping, vaning, kerros, piso, planta, andar, piano, pietro, kondygnacja, emelet, stavs, nadstropje,
  этаж, קומה, 楼层, 樓層, 層次, 所在階, =층]
place: [
  town, township, city, suburb, neighbo-, nbhd, district, borough, county, region, ward, zone, post, postal, postcode, zip, zipcode,
  municip-, muni, locali-, locat-, commun-, area, street, block, project, estate, sector, parish, tract, voie, ort, wohnort, standort,
  postort, ortsteil, -stadt-, stadsdel, gemeente-, kommun-, barrio, bairro, cep, miasto, район-, город-,
  区, 區, 市, 町, 村, 地域, 구, 동, 시군, 단지]
kind: [
  -type, use, usage, -class-, categor-, kind, desc, descri-, style, model, nature, -typ, typo-, tipo-, uso, usa, art, -soort-, rodzaj,
  funkcj-, veids, вид, тип, 种类, 種類, 类型, 型態, 標的, 用途, 용도, 유형, 구분]
# A column whose words are about something else: a garage, the zoning, the seller, a street (Sheriff Hill) or how an area is measured.
other_subject: [
  PERSON, ADDRESS, STREET, POSTCODE, SIZE, garage, parking, heat, heating, roof, wall, view, zon-, lot, ownership, tenure, occup-, financ-, 車位, 分區]
# Someone who owns, buys, sells or handles the home.
person: [
  owner, own name|addr|address|city|state|zip, buyer, seller, purchaser, vendor, grantor, grantee, agent, agency, broker, brokerage,
  realtor, acquirer, investor, holder, nationality, omistaj-, ostaja, myyja, bill to,
  mail, mailing, taxpayer, lender, borrower, attorney, notary, tenant, proprietaire, acheteur, acquereur, vendeur, notaire,
  eigentumer, kaufer, verkaufer, -makler-, eigenaar, koper, verkoper, makelaar, propietario, proprietario, comprador, vendedor,
  acquirente, venditore, agare, kopare, saljare, maklare, ejer, eier, megler, mægler, wlasciciel, kupujac-, sprzedajac-, nabywca,
  собственник-, владел-, покупател-, продав-, 业主, 業主, 买方, 買方, 卖方, 賣方, 買主, 売主, 所有者, 经纪, 매수, 매도, 소유자, 중개]
terms: [
  deed, instrument, instr, condition, reason, qualif-, unqualified, valid, validity, validation, verif-, term, method, remark, note,
  comment, warning, relationship, procedure, financ-, days on market, nature, natureza, sale|sell|trans-|deal|conveyance type|code|desc-|categ-, type of sale|transfer|transaction,
  arm|arms length, rodzaj trans-, 備註, 备注, 備考, 事情, 비고]
# What names the document of a sale, which several parcels may share.
deed: [
  book, page, bk, pg, liber, libro, volume, instrument, instr, inst no|num|number, document, doc, dealing, reception, =deed,
  deed|recording|conveyance|excise id|no|num|nbr|number|ref|reference, legal ref|reference, memorial, acte, akte, urkunde-, escritura]
sale_id: [
  =sale|sales|transaction|transfer|deal|deed|document|doc|dealing|instrument id|number|no|num|nbr, =transaction unique identifier,
  =unique id]
property_id: [
  property|home|house|dwelling|parcel|account|folio|tax id|key|number|no|num|nbr, uprn, =pin, =pinx, =pid, =parid, =apn, =bbl, =ssl,
  =parcel, cadast-, kadast-, catast-, кадастр-]
address: [-address-, addr, -adress-, direccion, endereco, indirizzo, -adres, адрес, 地址, 門牌, 주소]
street: [street, road, voie, -strasse-, -straat-, calle, logradouro, ulica, улиц-, 도로]
house_number: [house|street n|no|nr|num|nbr|number, =paon, =no voie, =numero, =number, =adresse numero, hausn-, huisn-]
house: [HOUSE_NUMBER, =house name, =block, =lot, =borough]
flat: [=saon, =subunit name, =apartment|apt|flat|unit, =apartment|apt|flat|unit number|no|num|nbr, complemento]
postcode: [post|postal code, code postal, zip, zipcode, plz, cep]
county: [=county]
longitude: [=longitude, =lon, =long, =lng, =longtitude, =longitud, =langengrad, =долгота, =经度, =經度, =経度, =경도]
latitude: [=latitude, =lattitude, =lat, =latitud, =breitengrad, =широта, =纬度, =緯度, =위도]
x: [=x, =easting, =x coord|coordinate]
y: [=y, =northing, =y coord|coordinate]
# Words with no role. They help to split glued names, or are listed so that they are not split themselves.
other_words: [
  id, "no", nr, yr, mo, dt, sf, sq, ft, m2, cd, as, of, is, gr, vacant, asset, name, full, half, fair, adj, adjusted, actual, above,
  current, first, second, main, site, situs, prop, par, res, residential, school, state, status, flag, info, min, max, new,
  multi, multiple, involved, overall, qual, cond, ext, exterior, interior, open, wood, misc, fire, country, discount,
  condo, primary, household, landmark, island, update, validate, percent]
