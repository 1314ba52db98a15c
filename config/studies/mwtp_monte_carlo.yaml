name: mwtp_monte_carlo
title: Bishop and Timmins's Monte Carlo study
description: The paper's own simulation, run again at its full size with our random numbers.
simulated: true
monte_carlo: {design: mwtp_tables, quick: 1000, paper: 1000, batch: 500}
