name: hedonic_monte_carlo
title: Accuracy of the hedonic benchmark
description: Not part of the default run. Use scale=paper for 200 economies.
simulated: true
monte_carlo: {design: hedonic, quick: 10, paper: 200, batch: 100}
