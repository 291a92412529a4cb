# Words that mark a row as no market sale, or as no home, in any register. One publisher's codes belong in presets.yml.
# Lists of words are written as in names.yml. An empty cell is never marked.
#
#   column   words for the column's name, or
#   role     a role of names.yml, for a column of text
#   except_column  words for the names of columns that the rule does not apply to
#   values   a value with one of these words is marked,
#   except   unless it also has one of these
#   unless   in place of `values`: a pattern for the codes that are not marked. Every other one is
#   among    a pattern that all the column's values must fit
#   doubtful the words also occur in the names of homes, so a class that is sized and priced like homes is left alone
#   of_a_home a value that also has one of these words is left alone, if it is priced like homes
non_market:
  - {column: [multiple|multi parcel, multi sale, non arm-], values: &yes [=y|yes|true|1]}
  - column: [=arm|arms length, =arm s length, =arm|arms length flag|sale|ind-|transaction, is arm|arms length, =valid sale, is valid|qualified,
      =valid sale flag|ind-, =qualified, =qualified sale|sales|flag|code|ind-]
    values: [=n|no|false|0|u]
  # Several homes for one price.
  - {column: [=number of units|parcels, num parcels], unless: '[01]'}
  - role: terms
    values: [
      quit claim-, sheriff, treasurer, foreclos-, reposs-, reo, short sale, bankrupt-, tax sale|deed, under power, in lieu, forced,
      liquidation, court order-, condemnation, executor, executrix, administrator, beneficiary, probate, estate sale,
      inherit-, gift, love and, divorce, =family, =family|other sale, =fam salg, familiehandel, familieoverdragelse, intra family, family member|transfer, related, relative, affiliat-,
      wholesaler, non arm-|market, not arm-, multi|multiple parcel, partial interest, land only, after sale, corrective, cancel-,
      passed in, vendor bid, withdrawn, adjudication, echange, expropriation, zwangs-, schenkung, tvangs-, -bonifikat-, egzekuc-,
      cel publiczny, sprzedaz przetargowa, 親友, 特殊關係, 急買急賣, 債權債務, 政府機關, 協議價購, 親等, 法拍, 調停, 競売, 関係者間]
    except: [not|non related, real estate sale]
  # A home in distressed condition is sold on the market, and a distressed sale is not.
  - role: terms
    values: [distress-]
    except: [not|non distress-]
    except_column: [=condition, property|building|house|home|overall|exterior|interior|physical condition]

# A column that calls many sales valid gives, in its other values, the reasons why the rest are not.
verdicts:
  valid: [valid, qualified, arm|arms length, arm s length]
  denied: [not, non, "no", un]
  # Sales that nobody has looked at, as the latest often are, and sales on the market of a kind that is set apart.
  undecided: [
    unvalidated, unverified, unconfirmed, unreviewed, unknown, undetermined, unspecified, pending, review, =na|n/a|none|null,
    not validated|verified|analy-|reviewed|checked|yet, new, resale, auction]

not_a_home:
  - {column: [sold as vacant], values: *yes}
  - role: kind
    values: [vacant, land only, lg|large apartment, block of units|flats, development site, non resid-, =土地, =車位, =宅地 土地, 農地, 林地]
    except: &joining [with, and, com, mit, avec, con, "no", attached, detached, possession]
  - role: kind
    values: [
      office, shop, store, retail, warehouse, factory, factories, commerc-, comerc-, industri-, dependance, gewerbe-,
      loja, escritorio, handlowo, biurow-, 店面, 店鋪, 辦公, 商業用, 工業用, 工廠, 廠辦, 倉庫, 商铺, 写字楼, 车位, 상가]
    except: &homes [
      resid-, dwell-, -famil-, house, town|row|farm|pent house, -home, apart-, appart-, flat, villa, maison-, -wohn-, 住,
      housing, -haus-, loft, bungalow, cottage, casa, piso]
    of_a_home: &converted [converted, conversion]
  - role: kind
    values: [hotel, motel]
    except: *homes
    of_a_home: [*converted, condo-]
  - role: kind
    values: [terrain, terreno, parking, garag-, garaz-, vaga, storage, rental]
    except: *joining
    of_a_home: [*homes, condo-]
  - role: kind
    values: [utility, exempt, church, religious, educational, hospital, facilities, asylum, theatre, agricult-]
    except: [*homes, condo-]
    of_a_home: *converted
  - role: kind
    values: [land, farmland, plot, lot, -grundstuck-, 토지]
    except: [*homes, condo-, land and|with, and|with land, zero lot]
    doubtful: true
