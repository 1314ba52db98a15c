name: logit_monte_carlo
title: Accuracy of logit sorting
description: Not part of the default run. Use scale=paper for 200 economies.
simulated: true
monte_carlo: {design: logit, quick: 10, paper: 200, batch: 100}
