#include "causal/requests.h"
void tie_requests(struct draft *draft) { (void)draft; }
