name: designs_monte_carlo
title: Accuracy of the research designs
description: Not part of the default run. Use scale=paper for 200 cities of each kind.
simulated: true
monte_carlo: {design: designs, quick: 10, paper: 200, batch: 50}
