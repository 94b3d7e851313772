from dataclasses import dataclass
@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    method: str
    proven: bool = False
class Stationary:
    def __init__(self, rates):
        from .reduction import dense_stationary
        self.size = rates.shape[0]
        self.x = dense_stationary(rates.toarray())
    def ratio(self, w, v):
        return Estimate(float(w @ self.x / (1 if v is None else v @ self.x)), 1e-14, "GTH")
def is_narrow(r): return False
def factorise(m): pass
