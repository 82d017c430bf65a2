accounts:
  main:
    venue: gate
    testnet: true
    markets:
      BTC/USDT:
      pepe_usdt:
        aliases: { 1000PEPEUSDT: 1000 }
        leverage: 2
        protect: { stopLoss: 8% }
        margin: { maxTopUp: 50 }
        limits: { maxPositionValue: 800 }
    sweep: 5s
    leverage: 5
    marginMode: isolated
    adopt: true
    dryRun: true
    countdownCancel: 60s
    countdownKeepsStops: true
    entry: { timeout: 5m, then: market, maxSlippage: 0.5%, maxFunding: 0.1%, attachStop: true }
    protect:
      stopLoss: 2%
      takeProfit: [{ at: 3%, close: 50% }, { at: 6% }]
      trailing: { after: 2%, distance: 1% }
      breakEven: { after: 1.5% }
      maxHold: 48h
      trigger: last
      protectWithin: 20s
    margin: { minDistance: 5%, targetDistance: 8%, maxTopUp: 200, reduce: 25%, release: true }
    limits:
      maxPositionValue: 5000
      maxTotalValue: 10000
      maxOpenPositions: 5
      maxLeverage: 10
      maxDailyLoss: 300

strategies:
  trend:
    accounts: [main]
    size: 500 USDT
    sizeFrom: config
    sides: both
    actions: net
    format: perpguard
    messages:
      - { match: '*long on {symbol}', then: { action: buy, size: 50 USDT, stopLoss: 5 away } }
    maxAge: 90s
    silence: { after: 15m, then: flatten }
    leverage: 3
    entry: { then: cancel }
    protect: { takeProfit: 4% }

aws: { region: ap-northeast-1, stage: test }
