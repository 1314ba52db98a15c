name: horizontal_monte_carlo
title: Accuracy of the horizontal model
description: Not part of the default run. Use scale=paper for 100 economies.
simulated: true
monte_carlo: {design: horizontal, quick: 4, paper: 100, batch: 10}
