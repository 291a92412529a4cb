"""The market's rules in one round."""

from dataclasses import dataclass

KINDS = PURE_BUYER, PURE_SELLER, BUY_SELLER = range(3)
KIND_NAMES = ("pure_buyers", "pure_sellers", "buy_sellers")


@dataclass(frozen=True)
class Rules:
    """The rules of one round.

    Attributes:
        new_buyers, new_sellers: The households that enter to buy, and to sell. A buy-seller counts as both.
        buy_seller_share: The share of the smaller side that must both buy and sell.
        contract_term: The rounds for which an accepted bid waits for the rest of its chain.
        bidding_power: How many times likelier a buy-seller's bid is to be accepted than a pure buyer's.
    """

    new_buyers: int
    new_sellers: int
    buy_seller_share: float
    contract_term: int
    bidding_power: float = 1.0

    @property
    def entrants(self) -> tuple[int, int, int]:
        """The new pure buyers, pure sellers and buy-sellers (section 3.3.1)."""
        both = round(self.buy_seller_share * min(self.new_buyers, self.new_sellers))
        return self.new_buyers - both, self.new_sellers - both, both
