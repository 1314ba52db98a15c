name: vertical_monte_carlo
title: Accuracy of the two-stage and joint estimators
description: Not part of the default run. Use scale=paper for 200 economies.
simulated: true
monte_carlo: {design: vertical, quick: 4, paper: 200, batch: 5}
