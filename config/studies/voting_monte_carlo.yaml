name: voting_monte_carlo
title: Size and power of the test of myopic voting
description: Not part of the default run. Use scale=paper for 100 economies under each truth.
simulated: true
monte_carlo: {design: voting, quick: 10, paper: 100, batch: 10}
