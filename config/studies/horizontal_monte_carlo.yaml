name: horizontal_monte_carlo
title: Accuracy of the horizontal model
description: Not part of the default run. Use scale=paper for 12 economies.
simulated: true
monte_carlo: {design: horizontal, quick: 3, paper: 12, batch: 3}
