# What is known of single publishers' layouts. Names are compared without case, accents, spaces and signs.
#
#   known_by   a header with two of these names has this layout. A run renames the date, price, size and ids, so not those
#   header     the names of a file that has none, and
#   row        patterns that the cells of such a file's first sale fit. It may lack the `optional` last columns
#   columns    the column for each role, or a list of its parts. `a|b` is whichever of the two the file has
#   non_market, not_a_home
#              rules as in codes.yml. One with `anywhere` has so distinctive a name that it also holds in other layouts
hm_land_registry:
  name: HM Land Registry's Price Paid Data
  known_by: [paon, saon, duration, old new, category, ppd category type, transaction category, record status, linked data uri]
  header: [
    id, price, date, postcode, property_type, new_build, duration, paon, saon, street, locality, town, district, county, category,
    record_status]
  optional: 1
  row: {id: '\{?[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}?', property_type: '[DSTFO]'}
  columns:
    sale_date: date of transfer|deed date|date
    price: price paid|price
    sale_id: transaction unique identifier|unique id|id
    property_id: [postcode, paon, saon, street]
  non_market:
    # Repossessions, buy-to-lets and sales to companies.
    - {column: [=transaction|ppd category, =transaction|ppd category type], values: [=b], among: '[ab]', anywhere: true}
    - {column: [=category, =category type], values: [=b], among: '[ab]'}
    # Deleted records.
    - {column: [record status], values: [=d], among: '[acd]', anywhere: true}

new_south_wales:
  name: the New South Wales Valuer General's sales
  known_by: [sale counter, dealing number, nature of property, primary purpose, strata lot number, interest of sale]
  header: [
    record_type, district_code, property_number, sale_counter, download_time, property_name, unit_number, house_number, street,
    locality, postcode, land_area, land_area_unit, contract_date, settlement_date, purchase_price, zoning, nature_of_property,
    primary_purpose, strata_lot_number, component_code, sale_code, interest_of_sale, dealing_number]
  row: {record_type: B, district_code: '\d{1,3}', download_time: '\d{8} \d\d:\d\d', settlement_date: '(\d{8})?', land_area_unit: '[MH]?'}
  columns:
    sale_date: contract date
    price: purchase price
    property_id: [property number|property id, strata lot number]
    same_sale: [dealing number]
  non_market:
    - {column: [interest of sale], unless: '100( 0+)?|0', anywhere: true}
  not_a_home:
    - {column: [=nature of property], values: [=v]}

ireland:
  name: Ireland's Property Price Register
  known_by: [not full market price, vat exclusive, property size description]
  columns: {sale_date: date of sale dd mm yyyy|date of sale|sale date, price: price|sale price}
  non_market:
    - {column: [not full market], values: &yes [=y|yes|true|1], anywhere: true}

france:
  name: France's Demandes de valeurs foncières
  known_by: [nature mutation, type local, nombre pieces principales, code type local]
  columns: {sale_date: date mutation, price: valeur fonciere, sale_id: id mutation, floor_area: surface reelle bati}

connecticut:
  name: Connecticut's real estate sales
  known_by: [non use code, opm remarks, assessor remarks, sales ratio, list year]
  columns: {sale_date: date recorded, price: sale amount}
  non_market:
    - {column: [=non use code], unless: '0?', anywhere: true}

allegheny:
  name: Allegheny County's sales
  known_by: [salecode, saledesc, munidesc, schooldesc, instrtypdesc]
  columns: {sale_date: saledate, price: price|saleprice, property_id: parid, floor_area: finishedlivingarea}
  non_market:
    # Codes that only say that a sale was not checked are left alone.
    - {column: [=salecode], unless: '0|pv|aa|16|27|dt|u|ur', among: '\d\d?|[a-z]{1,2}', anywhere: true}

florida:
  name: the Florida Department of Revenue's sales
  known_by: [qual cd, qual cd1, dor uc, vi cd, vi cd1, co no]
  columns:
    sale_date: [sale yr|sale yr1, sale mo|sale mo1]
    price: sale prc|sale prc1
    property_id: parcel id
    floor_area: tot lvg area
  non_market:
    - {column: [=qual cd, =qual cd 1|2], unless: '0?[12]', anywhere: true}

king_county:
  name: King County's real property sales
  known_by: [sale reason, sale instrument, sale warning, principal use, af forest land]
  columns: {sale_date: document date, price: sale price, property_id: [major, minor], same_sale: [excise tax nbr]}
  non_market:
    - {column: [=sale reason], unless: '[01]', among: '\d\d?', anywhere: true}

cook_county:
  name: Cook County's parcel sales
  known_by: [is multisale, num parcels sale, sale filter deed type, sale filter less than 10k, sale filter same sale within 365]
  columns: {sale_date: sale date, price: sale price, property_id: pin, same_sale: [sale document num|doc no]}
  non_market:
    - {column: [sale filter], values: *yes, anywhere: true}

massachusetts:
  name: Massachusetts' LA3 sales report
  known_by: [nal code, a s ratio, current assessed value]
  columns: {sale_date: sale date, price: sale price, property_id: parcel id}
  non_market:
    # Any code is a reason why the sale was not at arm's length.
    - {column: [=nal code], unless: ''}

ames:
  name: the Ames assessor's sales
  known_by: [ms subclass, ms zoning, overall qual]
  columns: {sale_date: [yr sold, mo sold], price: sale price, property_id: pid, floor_area: gr liv area}
  non_market:
    - {column: [sale condition], values: [abnorml, adj land, =alloca], anywhere: true}

melbourne:
  name: Domain's Melbourne auction results
  known_by: [sellerg, regionname, propertycount]
  columns: {sale_date: date, price: price, floor_area: building area}
  non_market:
    # Passed in, a vendor's bid, no bid, and withdrawn.
    - {column: [=method], values: [=pi|vb|nb|w]}

slovenia:
  name: Slovenia's register of the property market
  known_by: [trznost posla, vrsta kupoprodajnega posla, vkljucenost ddv]
  columns: {sale_date: datum sklenitve pogodbe, price: pogodbena cena odskodnina, sale_id: id posla}
  non_market:
    - {column: [=trznost posla], values: [=3], anywhere: true}

latvia:
  name: Latvia's property market database
  known_by: [darijuma id, ipasuma kadastra numurs, adreses pieraksts, telpu grupas lietosanas veida kods]
  columns: {sale_date: darijuma datums, price: darijuma summa eur, sale_id: darijuma id}
  non_market:
    - {column: [dzivoklu skaits], unless: '[01]', anywhere: true}
  not_a_home:
    - {column: [telpu grupas lietosanas veida kods], unless: '11\d\d', anywhere: true}

poland:
  name: Poland's register of property prices
  known_by: [tran rodzaj trans, tran rodzaj rynku, nier udzial]
  columns: {sale_date: dok data}
  non_market:
    # A share of a home.
    - {column: [-udzial], unless: '1|(\d+) \1', among: '[\d ]+', anywhere: true}

sao_paulo:
  name: São Paulo's transfer tax returns
  known_by: [natureza de transacao, proporcao transmitida, valor venal de referencia, base de calculo adotada]
  columns:
    sale_date: data de transacao
    price: valor de transacao declarado pelo contribuinte
    property_id: n do cadastro sql|no do cadastro sql
    floor_area: area construida m2
  non_market:
    - {column: [proporcao transmitida], unless: '100( 0+)?|0', anywhere: true}
    - {column: [natureza de transacao], unless: '.*compra e venda', anywhere: true}

dubai:
  name: the Dubai Land Department's transactions
  known_by: [trans group en, group en, procedure name en, procedure en, reg type en, is offplan en]
  columns: {sale_date: instance date, price: actual worth|trans value, floor_area: procedure area}
  non_market:
    # Loans are listed among the sales. Elsewhere `mortgage` says how an ordinary sale was paid.
    - column: [=group|procedure, =group|procedure name|en, =group|procedure name en, trans group|procedure]
      values: [mortgage, lease to own, =gift|gifts]
      anywhere: true

denmark:
  name: Boliga's Danish sales
  known_by: [sales type, year build, dk ann infl rate, nom interest rate]
  columns: {sale_date: date, price: purchase price, floor_area: sqm}
  non_market:
    # An auction is an ordinary sale in Australia, and a forced one in Denmark.
    - {column: [=sales type], values: [=auction], among: '(regular|family|other) sale|auction|', anywhere: true}

korea:
  name: Korea's actual transaction prices
  known_by: [시군구, 단지명, 해제사유발생일, 본번]
  columns: {sale_date: [계약년월, 계약일], price: 거래금액 만원, floor_area: 전용면적 m2}
  non_market:
    # Cancelled contracts.
    - {column: [해제사유, 취소일, 해제여부], unless: '0?', anywhere: true}
